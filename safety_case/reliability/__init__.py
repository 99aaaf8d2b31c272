"""From stated component rates and measured coverage to a failure rate, by formula and by fault tree."""
