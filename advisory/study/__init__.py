"""What `tercet coast` does: a `study` of one run, shown as `text` or saved as `files`."""
