"""The six-axis estimator: one strapdown, and three lanes of an error-state Kalman filter that take turns on the wheel.

Start at `estimator.py`.
"""
