"""Which brake answers a demand, and when it may let go."""
