"""All that touches the world, and the simulated train that stands in for it."""
