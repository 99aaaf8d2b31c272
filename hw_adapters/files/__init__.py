"""Users' text and TOML files, however they were saved."""
