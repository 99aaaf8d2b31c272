"""What is to happen in a run: stated in TOML, built in, or drawn at random."""
