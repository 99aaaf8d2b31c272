"""Whether the train keeps to its authority, and stays put when it should."""
