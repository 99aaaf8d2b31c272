"""One channel: from a board's own sensor samples to speed and distance with bounds."""
