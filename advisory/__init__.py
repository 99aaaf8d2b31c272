"""Coasting advice. Not vital: nothing vital reads it.

`planning` works before departure. A `Guide` says what speed to aim at, `lever` turns that into a lever position, and
the `Adviser` shows it to the driver. `drive` and `comparison` measure the result on a simulated train.

Inside this package a speed is mostly held as its kinetic energy per unit of inertia, v2/2, named `energy`: its slope
over distance is the acceleration.
"""
