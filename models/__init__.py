"""Values and physics. Imports nothing else of Tercet's.

Units are SI. The vehicle frame is x forward, y left, z up, and rotations are right-handed: level and at rest, an
accelerometer reads +g on z. Speed, distance and effort are signed along x. Gradients are positive uphill.
"""
