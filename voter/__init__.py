"""The vote on three channels, and what is decided on it."""
