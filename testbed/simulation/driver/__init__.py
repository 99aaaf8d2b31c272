"""The driver, who works through a scenario's steps."""
