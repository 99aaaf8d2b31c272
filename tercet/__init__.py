"""Fault-tolerant train odometry."""
