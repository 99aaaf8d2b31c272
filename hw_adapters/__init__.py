"""What a deployed board touches: devices, link, journal, store, recorder and its configuration file."""
