"""Users' files, however they were saved: text, TOML and tables."""
