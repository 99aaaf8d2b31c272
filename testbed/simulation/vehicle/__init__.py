"""The train itself: its axles, its brakes and its body, and how they move."""
