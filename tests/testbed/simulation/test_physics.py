import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from models.brakes import RELEASED, BrakeCommand
from models.track import Profile, Track
from models.units import GRAVITY
from testbed.fault import Impairment
from testbed.simulation import SimulatedWorld, random_journey
from testbed.simulation.geometry import Geometry
from testbed.simulation.vehicle.adhesion import DRY, WET, slippery
from testbed.simulation.vehicle.couplers import Couplers
from tests.testbed.simulation.bench import ticks, world

EMERGENCY = BrakeCommand(spring=False)
RUN_UP = """
duration = {duration}
step = [{{do = "lever", lever = 1, seconds = 100}}]
line.slippery = [{{start = 110, friction = {friction}}}]
"""


def braking(command=EMERGENCY, friction=0.5, impairment=None, duration=26, extra=""):
    """Full power until 20 s, which gives 14 m/s after 100 m, and then the command. Yields from then on."""
    train = world(RUN_UP.format(duration=duration, friction=friction) + extra)
    for tick, truth in ticks(train, lambda t: command if t >= 20 else RELEASED):
        if tick.t >= 20:
            train.impair(impairment or Impairment())
            yield tick, truth, train


def test_adhesion_rises_with_creep_and_falls_off_in_a_slide():
    for rail in (DRY, WET, slippery(0.06)):
        curve = [rail.adhesion(slip, 20) for slip in np.geomspace(1e-3, 20, 200)]
        peak = int(np.argmax(curve))
        assert all(a < b for a, b in pairwise(curve[: peak + 1]))
        assert 0.6 * rail.friction < curve[peak] < rail.friction
        assert curve[-1] == pytest.approx(0.4 * rail.friction, rel=0.05)
        assert rail.adhesion(-1, 20) == -rail.adhesion(1, -20)


def test_adhesion_matches_the_formula_worked_by_hand():
    # Wet, 1 m/s of slip at 20 m/s: mu = 0.26737, e = 13.838, so f = 0.17021 (0.22767 + 0.94501).
    assert WET.adhesion(1, 20) == pytest.approx(0.1996, abs=1e-4)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 400), st.floats(-0.04, 0.04)), min_size=1, max_size=8), st.floats(300, 2e4))
def test_no_vertical_curve_is_sharper_than_the_vehicle_allows(stretches, radius):
    starts = np.cumsum([length for length, _ in stretches])
    gradients = Profile.of(zip(starts, (gradient for _, gradient in stretches), strict=True))
    geometry = Geometry(Track("", (0.0, float(starts[-1])), Profile(), gradients), radius)
    places = np.arange(-500, starts[-1] + 500, 3.0)
    slopes = np.array([geometry.at(place).slope for place in places])
    assert np.abs(np.diff(slopes)).max() <= 3 / radius * 1.0001
    for place, slope in zip(places[::10], slopes[::10], strict=True):
        near = gradients.over(place - geometry.reach, place + geometry.reach)
        assert math.atan(min(near)) - 1e-9 <= slope <= math.atan(max(near)) + 1e-9


@pytest.mark.parametrize(("arm", "spacing"), [((0, 0, 0), 0), ((4, -1, 1.5), 0), ((-3, 1, 0.5), 20)])
def test_a_perfect_strapdown_gives_the_true_motion_back(arm, spacing):
    """Integrated in the frame of the stars with scipy's rotations, which share nothing with the simulator's."""
    train = world(f"""
        step = [{{to = 700}}]
        train.bogie_spacing = {spacing}
        [line]
        start = -100
        gradients = [[0, 0], [100, 30], [300, -25]]
        curves = [[0, 0], [50, 250], [250, -300], [550, 0]]
        """)
    vehicle, dt, arm = train.vehicle, 0.05, np.array(arm)
    motions, move = [], vehicle.run
    vehicle.run = lambda *arguments: motions.append(move(*arguments)) or motions[-1]
    truths = [truth for _, truth in ticks(train)]

    earth = np.array(motions[0].feel.rate)  # at rest and level
    attitude, velocity, place, errors = Rotation.identity(), np.zeros(3), np.zeros(3), []
    for motion, truth in zip(motions, truths, strict=True):
        rate = np.array(motion.feel.rate) - attitude.apply(earth, inverse=True)
        half = Rotation.from_rotvec(rate * dt / 2)
        gain = (attitude * half).apply(motion.feel.force_at(arm)) - [0, 0, GRAVITY] - 2 * np.cross(earth, velocity)
        attitude, place, velocity = (
            attitude * half * half,
            place + (velocity + gain * dt / 2) * dt,
            velocity + gain * dt,
        )
        errors.append(np.linalg.norm(attitude.apply(velocity, inverse=True) - np.cross(rate, arm)) - truth.speed)

    assert max(truth.speed for truth in truths) > 18
    assert np.abs(errors).max() < 0.02
    climbed = sum(math.sin(train.prepared.geometry.at(x).slope) for x in range(-100, round(truths[-1].position)))
    assert (place + arm - attitude.apply(arm))[2] == pytest.approx(climbed, abs=0.3)


def test_a_body_on_two_bogies_lies_along_the_chord():
    """Against two points on the curve, found by walking along it."""
    curves = Profile.of([(0, 0), (100, 1 / 25), (160, -1 / 40), (200, 0)])
    track = Track("", (0.0, 300.0), Profile(), Profile.of([(0, 0), (150, 0.06)]), curves)
    rails, body = Geometry(track, 300, 10), Geometry(track, 300, 10, bogie_spacing=10)
    places = np.arange(50, 250, 0.1)
    slope, curvature = np.array([rails.at(place)[:2] for place in places]).T
    heading = np.cumsum(curvature) * 0.1
    path, height = np.cumsum(np.exp(1j * heading)) * 0.1, np.cumsum(slope) * 0.1
    chords = path[100:] - path[:-100]
    shapes = [body.at(place) for place in places[100:]]
    assert [each.swivel for each in shapes] == pytest.approx(np.angle(np.exp(1j * heading[100:]) / chords), abs=0.004)
    assert [each.chord_slope for each in shapes] == pytest.approx((height[100:] - height[:-100]) / 10, abs=3e-4)
    assert body.at(140).swivel == pytest.approx(math.asin(10 / (2 * 25)), abs=0.002)


def test_in_a_tight_curve_the_leading_bogie_feels_some_of_the_turn_along_the_body():
    def steady(spacing):
        line = "line = {curves = [[0, 25]], limits = [[0, 6]]}"
        train = world(f"duration = 30\ntrain.bogie_spacing = {spacing}\n{line}")
        motions, move = [], train.vehicle.run
        train.vehicle.run = lambda *arguments: motions.append(move(*arguments)) or motions[-1]
        list(ticks(train))
        return motions[-1]

    point, chord = steady(0), steady(10)
    assert chord.speed == pytest.approx(5, abs=0.01)
    assert point.feel.force[0] == pytest.approx(0, abs=0.002)
    assert chord.feel.force[0] == pytest.approx(-(5**2) / 25 * 10 / (2 * 25), abs=0.01)
    assert chord.feel.rate[2] == pytest.approx(point.feel.rate[2], rel=1e-3)


@pytest.mark.parametrize(("line", "per_cent"), [('rail = "dry"', 0.155), ('rail = "wet"', 0.54), ("creep = 0.8", 0.8)])
@pytest.mark.parametrize("gradient", [-30, 30])
def test_steady_effort_creeps_in_proportion(line, per_cent, gradient):
    train = world(f"duration = 40\nline = {{gradients = [[0, {gradient}]], limits = [[0, 11]], {line}}}")
    *_, (_, truth) = ticks(train)
    effort = train.vehicle.gravity + train.vehicle.drag
    for axle in train.vehicle.measured.values():  # some grip up to 15 % worse than the best
        assert 0.98 < axle.slip / truth.speed / (effort * per_cent / 100) < 1.22


def test_a_locomotive_in_spin_pulls_its_train_with_what_the_rail_gives_under_its_own_weight():
    stock = "train = {locomotive_share = 0.05, acceleration = 0.2, held_spin = 0.1}"
    train = world(RUN_UP.format(duration=80, friction=0.2).replace("110", "0") + stock)
    run = [(truth, train.vehicle.measured["a"].slip) for _, truth in ticks(train)][-500:]
    shares = [slip / truth.speed for truth, slip in run]
    assert (min(shares), max(shares)) == pytest.approx((0.05, 0.15), abs=0.002)
    utmost = (0.05 * GRAVITY * 0.2 - train.vehicle.drag) / 1.06
    assert 0.6 * utmost < np.mean([truth.acceleration for truth, _ in run]) < utmost


def test_a_held_slide_does_not_cycle():
    run = [
        train.vehicle.measured["a"].slip / truth.speed
        for _, truth, train in braking(friction=0.06, duration=34, extra="train.held_slide = 0.08")
    ][60:]
    assert -0.121 < min(run) < max(run) < -0.039
    assert np.abs(np.diff(run)).max() < 0.002


@pytest.mark.parametrize("dt", [0.01, 0.25])
def test_couplers_run_out_by_their_slack_and_ring_with_the_length_of_the_train(dt):
    couplers, pull, period = Couplers(slack=0.6, length=750), 0.2, 2 * 750 / 250
    speed = np.cumsum([couplers.surge(dt, pull) for _ in range(round(100 / dt))]) * dt
    assert speed[-1] == pytest.approx(0, abs=1e-4)
    assert speed.sum() * dt == pytest.approx(0.3 + 2 * pull * (period / (2 * math.pi)) ** 2, rel=1e-3)
    turns = np.flatnonzero(np.diff(np.sign(speed)))[:7]
    assert (turns[-1] - turns[0]) * dt / 3 == pytest.approx(period, rel=0.03)


def test_a_tram_is_not_held_back_by_more_than_the_tightest_main_line_curve():
    def resistance(radius):
        return Track("", (0.0, 1.0), Profile(), curvature=Profile.of([(0, 1 / radius)])).resistance_at(0)

    assert resistance(25) == resistance(80) == pytest.approx(0.65 / (80 - 55))


def test_cant_takes_up_most_of_a_curve():
    run = ticks(world("duration = 50\nline = {curves = [[0, 500]], limits = [[0, 21]], stops = [0, 3000]}"))
    *_, (tick, truth) = run
    lateral = np.mean([sample.ay for inputs in tick.inputs.values() for sample in inputs.imu])
    assert truth.speed == pytest.approx(20, abs=0.1)
    assert lateral == pytest.approx(20**2 / 500 - 0.6 * 21**2 / 500, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_truth_is_consistent_and_within_the_vehicles_limits(seed):
    train = SimulatedWorld(random_journey(seed, 30, reckless=bool(seed % 2)), seed)
    truths = [truth for _, truth in ticks(train, lambda t: BrakeCommand() if t > 22 else RELEASED)]
    for before, after in pairwise(truths):
        assert after.speed - before.speed == pytest.approx(after.acceleration * 0.05, abs=1e-8)
        assert after.distance - before.distance == pytest.approx((before.speed + after.speed) / 2 * 0.05, abs=1e-8)
    assert max(abs(truth.speed) for truth in truths) > 2


def test_a_train_that_could_exceed_the_vehicles_limits_does_not():
    limits = "line.gradients = [[0, -30]]\nconfig.vehicle = {max_acceleration = 0.8, max_deceleration = 0.5}"
    accelerations = [truth.acceleration for _, truth, _ in braking(extra=limits)]
    assert 0.79 < max(accelerations) <= 0.8
    assert -0.5 <= min(accelerations) < -0.49


def test_a_train_without_brakes_rolls_down_as_gravity_says():
    *_, (_, truth) = ticks(world('duration = 15\nline.gradients = [[0, 30]]\nstep = [{do = "lever", seconds = 20}]'))
    assert truth.speed < -2
    assert truth.acceleration == pytest.approx(-GRAVITY * (0.030 - 0.0014) / 1.06, abs=0.003)


def test_a_run_ends_even_if_the_train_never_stops():
    train = world('line.gradients = [[0, -10]]\nstep = [{do = "wait"}]\nconfig.odometry.cycle = 0.25')
    *_, (tick, truth) = ticks(train, lambda t: RELEASED)
    assert truth.speed > 0
    assert tick.t < 600


def test_the_electric_brake_builds_up_in_its_time():
    run = {tick.t: (truth.acceleration, tick.inputs["a"].brake) for tick, truth, _ in braking()}
    assert run[20.5][1].torque == pytest.approx(0.5)
    assert run[21.0][1] == (1, pytest.approx(1), True)
    assert run[22.0][0] == pytest.approx(-1.2, abs=0.04)


def test_the_electric_brake_fades_and_only_the_spring_brake_holds():
    *_, (_, faded, _) = braking(duration=55, extra="line.gradients = [[0, -20]]")
    *_, (_, held, _) = braking(BrakeCommand(), duration=55, extra="line.gradients = [[0, -20]]")
    assert 0.2 < faded.speed < 0.4
    assert held.speed == 0


@pytest.mark.parametrize(
    ("command", "impairment", "deceleration", "proof"),
    [
        (EMERGENCY, Impairment(electric_brake=0.5), 0.6, {"electric_brake"}),
        (EMERGENCY._replace(level=1), Impairment(electric_brake=0.5, controller_healthy=False), 1.2, set()),
        (EMERGENCY._replace(level=1), Impairment(electric_brake_backups=0), 0, {"electric_brake_backups"}),
        (EMERGENCY._replace(level=2), Impairment(), 0, set()),
        (EMERGENCY, Impairment(emergency_brake=0.25, service_brake=0, spring_brake=0), 0.3, {"emergency_brake"}),
        (RELEASED._replace(service=True), Impairment(service_brake=0.5), 0.6, {"service_brake"}),
        (BrakeCommand(level=2), Impairment(spring_brake=0.5), 0.5, {"spring_brake"}),
        (EMERGENCY, Impairment(controller_healthy=False, friction=0.2), 1.2, {"controller_healthy"}),
    ],
)
def test_an_impairment_is_proven_only_where_it_acts(command, impairment, deceleration, proof):
    *_, (_, truth, train) = braking(command, impairment=impairment, duration=23)
    assert -truth.acceleration == pytest.approx(deceleration + 0.025, abs=0.01)
    assert train.impaired == proof


def test_slide_protection_cycles_and_keeps_most_of_the_adhesion():
    run = [
        (truth, train.vehicle.measured["a"].rim, tick.inputs["a"].brake)
        for tick, truth, train in braking(friction=0.075, duration=32)
    ][50:]
    slides = np.array([truth.speed - rim for truth, rim, _ in run])
    assert all(rim > 0.5 * truth.speed for truth, rim, _ in run)
    assert sum(np.diff(np.sign(slides - slides.mean())) > 0) >= 3
    assert slides.std() > 0.3
    assert np.mean([truth.slip for truth, _, _ in run]) > 0.8
    # The random journeys promise 0.4 m/s2 on this rail.
    assert 0.45 < -np.mean([truth.acceleration for truth, _, _ in run]) < 0.075 * GRAVITY
    assert all(brake.torque == pytest.approx(brake.demand) for *_, brake in run)


def test_without_slide_protection_the_wheels_lock():
    *_, (tick, truth, train) = braking(impairment=Impairment(friction=0.06, slide_protection=False))
    assert truth.speed > 10
    assert [inputs.wheel[-1].speed for inputs in tick.inputs.values()] == [0, 0, 0]
    assert "friction" in train.impaired


def test_only_a_driven_axle_spins_and_only_a_braked_one_slides():
    kinds = {"a": "driven", "b": "braked", "c": "free"}
    axles = "\n".join(f'config.channel.{name}.wheel.axle = "{kind}"' for name, kind in kinds.items())
    train = world(RUN_UP.format(duration=24, friction=0.05).replace("110", "0") + axles)
    run = ticks(train, lambda t: EMERGENCY if t >= 20 else RELEASED)
    slips = np.array([[axle.slip for axle in train.vehicle.measured.values()] for _ in run])
    assert (slips.max(axis=0) > 0.5).tolist() == [True, False, False]
    assert (slips.min(axis=0) < -0.5).tolist() == [False, True, False]
