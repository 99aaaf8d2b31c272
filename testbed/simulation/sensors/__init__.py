"""What the boards measure of the simulated train, errors included."""
