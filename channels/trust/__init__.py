"""How far a wheel is trusted. Start at `table.py`; the other modules gather the evidence that moves it."""
