import math
from itertools import pairwise

import numpy as np
import pytest

from channels.inertial.grades import GRADES
from models.biaxial import BiaxialUnit
from models.brakes import RELEASED
from models.units import DEGREE, GRAVITY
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


def test_balises_are_late_within_their_latency():
    text = "duration = 25\nline.balises = [20, 60]\nsensors.balise_delay = "
    prompt, late = (list(ticks(world(text + latency))) for latency in ("0", "0.8"))
    first, second = (b.t - a.t for a, b in zip(samples(prompt, "balises"), samples(late, "balises"), strict=True))
    assert 0 < first <= 0.8
    assert first == pytest.approx(second)
    assert all(tick.t - 0.05 < each.t <= tick.t for tick, _ in late for each in tick.inputs["a"].balises)


def test_a_tachometer_gives_nothing_in_its_dead_band():
    text = 'duration = 30\nconfig.wheel.dead_band = 0.5\nsensors.counters = "a"\nstep = [{{speed = {}}}]'
    for speed, is_read in ((0.4, False), (0.6, True)):
        run = list(ticks(world(text.format(speed)), lambda t: RELEASED))[-100:]
        assert run[-1][1].speed == pytest.approx(speed, abs=0.02)
        assert (len({each.pulses for each in samples(run, "pulses")}) > 1) == is_read
        assert any(each.speed for each in samples(run, "wheel", "b")) == is_read


def radar_errors(run, board="a"):
    """The place and the relative error of each sample above 5 m/s."""
    moving = [(tick.inputs[board].radar, truth) for tick, truth in run if abs(truth.speed) > 5]
    return np.array([(truth.position, each.speed / truth.speed - 1) for radar, truth in moving for each in radar]).T


def test_a_radar_ignores_slip_and_follows_the_ground():
    line = "line = {slippery = [{friction = 0.06}], radar_blind = [[60, 90]], radar_errors = [[0, 0], [120, -0.1]]}"
    run = list(ticks(world(f'duration = 40\nsensors.radar = "own"\nconfig.radar = {{noise = 0}}\n{line}')))
    places, errors = radar_errors(run)
    assert sum(truth.slip for _, truth in run) > 300
    assert places.min() < 60
    assert not any((places >= 60) & (places < 90))
    assert errors == pytest.approx(np.where(places < 120, 0, -0.1), abs=0.02)
    assert places.max() > 120


def test_a_radar_is_signed_and_has_its_noise_and_latency():
    text = THERE_AND_BACK + 'sensors = {radar = "own", radar_rate = 20}\nconfig.radar = {noise = 0.2, latency = 0.5}'
    read = np.array(samples(list(ticks(world(text))), "radar"))
    assert 0 < read[0, 0] <= 0.5
    assert read[:100, 1].std() == pytest.approx(0.2, rel=0.2)
    assert read[:, 1].min() < -3


def test_the_ground_gives_radars_the_stated_error_and_half_of_it_is_common():
    text = """
        duration = 600
        line = {stops = [0, 30000], limits = [[0, 45]]}
        sensors = {radar = "own", imu_rate = 1, wheel_rate = 1, radar_rate = 4}
        config = {odometry.cycle = 0.25, radar = {noise = 0, tolerance = 0}}
        """
    run = list(ticks(world(text)))
    a, b = (radar_errors(run, board)[1] for board in "ab")
    assert a.std() == pytest.approx(0.003, rel=0.2)
    assert np.corrcoef(a, b)[0, 1] == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize(("fitted", "different", "own"), [("own", 3, True), ("shared", 1, None)])
def test_a_board_is_told_whether_its_radar_is_its_own(fitted, different, own):
    *_, (tick, _) = ticks(world(f'duration = 1\nsensors.radar = "{fitted}"'))
    assert len({inputs.radar for inputs in tick.inputs.values()}) == different
    assert {(len(inputs.radar), inputs.own_radar) for inputs in tick.inputs.values()} == {(1, own)}


def test_demand_is_the_order_whichever_way_the_train_runs():
    steps = 'step = [{do = "lever", lever = 0.7, direction = -1}, {do = "lever", lever = -0.3, direction = -1}]'
    emergency = RELEASED._replace(emergency=True)
    run = list(
        ticks(world(f"duration = 22\nsensors.demand = true\n{steps}"), lambda t: emergency if t > 20 else RELEASED)
    )
    orders = dict(samples(run, "demand"))
    assert (orders[5.2], orders[14.9], orders[15.2], orders[21.0]) == (0.7, 0.7, -0.3, -1)
    assert run[300][1].speed < -5


@pytest.mark.parametrize(
    ("keys", "milli_g", "degrees"),
    [
        ('grade = "industrial"', 0.1, 0.001),
        ('grade = "tactical"', 0.03, 0.0001),
        ('grade = "consumer"', 0.5, 0.01),
        ("accelerometer_bias_per_kelvin = 2, gyro_bias_per_kelvin = 0.05", 2, 0.05),
    ],
)
def test_biases_move_with_the_temperature(keys, milli_g, degrees):
    def last(seed, kelvin):
        text = f"duration = 1\nconfig.imu = {{temperature_rate = 60, {keys}}}\nsensors.warm_up = {kelvin}"
        *_, (tick, _) = ticks(world(text, seed))
        return [inputs.imu[-1][1:] for inputs in tick.inputs.values()]

    moved = np.concatenate([np.subtract(last(seed, -2), last(seed, 0)) for seed in range(15)])
    per_kelvin = moved / (2 * (1 - math.exp(-1 / 2)))  # 1 K/s at first, towards 2 K
    assert per_kelvin[:, :3].std() == pytest.approx(milli_g * GRAVITY / 1000, rel=0.2)
    assert per_kelvin[:, 3:].std() == pytest.approx(degrees * DEGREE, rel=0.2)


def shaken(table):
    """The times, and what the shaking adds to each axis."""
    plain, run = (np.array(samples(list(ticks(world(f"duration = 4\n{text}"))), "imu")) for text in ("", table))
    return run[:, 0], run[:, 1:] - plain[:, 1:]


@pytest.mark.parametrize(("frequency", "seen_at"), [(2, 2), (20.5, 20.5), (130, 30)])
def test_a_tone_is_weakened_by_the_sampling_and_aliases(frequency, seen_at):
    t, added = shaken(
        f'sensors.vibration = [{{axis = "gy", amplitude = 3, frequency = {frequency}, start = 1, duration = 2}}]'
    )
    spectrum = np.abs(np.fft.rfft(added[(t > 1) & (t < 3), 4])) / 100
    assert np.argmax(spectrum) / 2 == seen_at
    assert spectrum.max() == pytest.approx(3 * abs(np.sinc(frequency / 100)), rel=0.01)
    assert np.abs(added[(t < 1) | (t > 3)]).max() < 1e-9
    assert not added[:, :3].any()


@pytest.mark.parametrize("duration", [0.001, 0.01, 0.2])
def test_a_shock_keeps_its_impulse_however_short(duration):
    _, added = shaken(f'sensors.shock = [{{axis = "ax", peak = -80, start = 2.003, duration = {duration}}}]')
    assert added[:, 0].sum() / 100 == pytest.approx(-80 * duration * 2 / math.pi, rel=0.01)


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
