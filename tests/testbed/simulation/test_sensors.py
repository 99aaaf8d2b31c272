import math
from itertools import pairwise

import numpy as np
import pytest

from channels.inertial.grades import GRADES
from models.biaxial import BiaxialUnit
from models.units import GRAVITY
from testbed.simulation import SimulatedWorld, random_journey
from tests.testbed.simulation.bench import samples, ticks, world

THERE_AND_BACK = "step = [{to = 30}, {to = 0}]\n"


def test_the_seed_decides_everything():
    def run(seed):
        return list(ticks(SimulatedWorld(random_journey(5, 30, gnss=True), seed)))

    first = run(1)
    assert first == run(1)
    assert samples(first, "imu") != samples(run(2), "imu")
    assert samples(first, "imu", "a") != samples(first, "imu", "b")


def test_fitting_a_sensor_changes_no_other():
    plain, fitted = (list(ticks(world(f"duration = 8\nsensors.gnss = {gnss}"))) for gnss in ("false", "true"))
    assert samples(plain, "imu") == samples(fitted, "imu")
    assert samples(plain, "wheel") == samples(fitted, "wheel")


@pytest.mark.parametrize("grade", GRADES)
def test_each_grade_has_the_errors_that_the_channels_assume(grade):
    model, units = GRADES[grade], []
    for seed in range(60):
        run = list(ticks(world(f'duration = 1\nconfig.imu.grade = "{grade}"', seed)))
        units += [np.array(samples(run, "imu", board))[:, 1:] for board in "abc"]
    noise = np.mean([unit.std(axis=0) for unit in units], axis=0) / math.sqrt(100)
    assert noise == pytest.approx([model.accelerometer_noise] * 3 + [model.gyro_noise] * 3, rel=0.05)
    spread = np.std([unit.mean(axis=0) for unit in units], axis=0)
    level = math.hypot(model.accelerometer_bias, GRAVITY * model.mounting)
    assert spread[:2] == pytest.approx([level] * 2, rel=0.25)
    assert spread[3:] == pytest.approx([math.hypot(model.gyro_bias, model.gyro_noise)] * 3, rel=0.25)


@pytest.mark.parametrize(("cycle", "imu", "wheel"), [(0.05, 100, 20), (0.02, 10, 1), (0.25, 104, 50)])
def test_samples_come_at_their_rates_and_never_early(cycle, imu, wheel):
    text = f"duration = 10\nconfig.odometry.cycle = {cycle}\nsensors = {{imu_rate = {imu}, wheel_rate = {wheel}}}"
    run = list(ticks(world(text)))
    for field, rate in (("imu", imu), ("wheel", wheel)):
        assert np.diff([sample.t for sample in samples(run, field)]) == pytest.approx(1 / rate, abs=2e-6)
        assert all(tick.t - cycle < each.t <= tick.t for tick, _ in run for each in getattr(tick.inputs["a"], field))
        assert len(samples(run, field)) == pytest.approx(10 * rate, abs=1)


def test_a_biaxial_unit_reads_the_same_motion_at_any_angles():
    text = 'duration = 12\nconfig.channel.c = {imu.kind = "biaxial", biaxial.angles = [30, 60, 20, 70]}'
    run = list(ticks(world(text)))[-40:]
    assert not samples(run, "imu", "c")
    force = BiaxialUnit((30, 60, 20, 70)).solve(np.mean(samples(run, "biaxial", "c"), axis=0)[1:])
    assert force == pytest.approx((run[-1][1].acceleration, 0, GRAVITY), abs=0.2)
    assert run[-1][1].acceleration > 0.8


@pytest.mark.parametrize("signed", [True, False])
def test_a_counter_wraps_and_counts_the_way_that_was_rolled(signed):
    wheel = f"config.wheel = {{counter_bits = 8, signed = {str(signed).lower()}}}\n"
    run = list(ticks(world(THERE_AND_BACK + wheel + 'sensors = {counters = "a", wheel_errors = [0.01, 0, 0]}')))
    counts = [sample.pulses for sample in samples(run, "pulses")]
    pulses = sum((after - before + 128) % 256 - 128 for before, after in pairwise(counts))
    steps = np.diff([truth.distance for _, truth in run])
    assert (min(counts), max(counts)) == (0, 255)
    assert pulses * math.pi * 0.92 * 1.01 / 200 == pytest.approx(sum(steps if signed else abs(steps)), abs=0.1)
    assert (min(sample.speed for sample in samples(run, "wheel", "b")) < -3) == signed


def test_a_wheel_that_wears_reads_ever_higher():
    text = "duration = 70\nline.stops = [0, 5000]\nsensors = {wheel_errors = [0, 0, 0], wear = [20, 0, 0]}"
    run = list(ticks(world(text)))[-100:]
    worn, sound = (np.mean([sample.speed for sample in samples(run, "wheel", board)]) for board in "ab")
    assert worn / sound == pytest.approx(0.92 / (0.92 - 20e-6 * run[50][1].distance), abs=5e-4)


def test_gnss_is_late_within_its_latency_and_silent_in_a_tunnel():
    text = "duration = 30\nline.tunnels = [[50, 100]]\nsensors.gnss = true\nconfig.gnss = {noise = 0, latency = 0.4}"
    run = list(ticks(world(text)))
    times, speeds, places = np.array([(tick.t, truth.speed, truth.position) for tick, truth in run]).T
    fixes = np.array(samples(run, "gnss"))
    delay = fixes[0, 0]
    assert 0 < delay <= 0.4
    assert fixes[:, 1] == pytest.approx(np.interp(fixes[:, 0] - delay, times, speeds))
    taken = np.interp(fixes[:, 0] - delay, times, places)
    assert not any((taken > 51) & (taken < 99))
    assert any(taken > 100)


def test_balises_are_read_both_ways_within_their_accuracy():
    line = "line = {balises = [10], virtual_balises = [20, 60], tunnels = [[40, 80]]}"
    run = list(ticks(world(THERE_AND_BACK.replace("30", "90") + line)))
    times, places = np.array([(tick.t, truth.position) for tick, truth in run]).T
    read = samples(run, "balises")
    assert [(each.location, each.virtual) for each in read] == [(10, False), (20, True), (20, True), (10, False)]
    assert all(abs(np.interp(each.t, times, places) - each.location) < each.accuracy for each in read)


def test_other_bogies_slip_as_any_axle_does():
    run = list(ticks(world("duration = 15\nsensors.bogies = true\nline.slippery = [{friction = 0.04}]")))
    errors = [each.speed - truth.speed for tick, truth in run for each in tick.inputs["a"].bogies]
    assert {each.bogie for each in samples(run, "bogies")} == {1, 2}
    assert max(errors) > 0.5


def test_the_radio_repeats_an_authority_and_a_balise_does_not():
    grants = 'authority = [{end = 300}, {end = 900, overlap = 20, passing = 50, source = "balise"}]\n'
    run = list(ticks(world(grants + "duration = 25\nline.gradients = [[0, 5], [400, -10], [600, 0]]")))
    *repeats, last = samples(run, "authorities")
    assert len(repeats) > 10
    assert {(each.identity, each.end, each.danger_point) for each in repeats} == {(1, 300, 400)}
    assert (last.identity, last.source, run[-1][1].danger_point) == (2, "balise", 920)
    (_, first), (falls, lowest), (rises, _) = last.gradients
    assert (first, lowest) == (0.005, -0.01)
    assert falls < 370 < 630 < rises  # the descent is felt along its vertical curves
