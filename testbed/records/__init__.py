"""Reads what boards have stored: journals, recordings and sealed folders. No board reads any of it back."""
