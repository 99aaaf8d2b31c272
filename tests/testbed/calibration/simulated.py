"""A ride of the simulated train without boards, as a log's arrays."""

import numpy as np

from tests.testbed.logs.journey import IMU
from tests.testbed.simulation import bench

LINE = """
duration = 260
[line]
stops = [0, 500, 900, 1500]
limits = [[0, 18]]
gradients = [[0, 0], [90, 22], [220, -18], [380, 0], [600, -20], [750, 15], [1000, 0], [1150, 20], [1300, -15]]
curves = [[0, 0], [120, 250], [260, 0], [560, -220], [720, 0], [1000, 300], [1150, -300], [1350, 0]]
[[step]]
do = "wait"
seconds = 20
[[step]]
to = 500
[[step]]
do = "wait"
seconds = 10
[[step]]
to = 900
[[step]]
do = "wait"
seconds = 10
[[step]]
to = 1500
[[step]]
do = "wait"
seconds = 100
"""


def simulated(tables, seed=0):
    """Board a's sensors and the GNSS, the simulator itself, and the truth."""
    world = bench.world(LINE + tables, seed)
    run = list(bench.ticks(world))
    streams = {IMU: bench.samples(run, "imu"), ("wheel",): bench.samples(run, "wheel")}
    streams |= {("gnss_speed",): bench.samples(run, "gnss"), ("pulses",): bench.samples(run, "pulses")}
    times = np.unique([sample.t for samples in streams.values() for sample in samples])
    log = {"t": times}
    for names, samples in streams.items():
        if samples:
            t, *columns = np.array(samples).T
            for name, values in zip(names, columns, strict=True):
                log[name] = np.full(len(times), np.nan)
                log[name][np.searchsorted(times, t)] = values.round(6)
    return log, world, np.array([(tick.t, truth.speed) for tick, truth in run]).T
