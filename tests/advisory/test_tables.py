"""Coasting and braking points, their two rules, and their file."""

from pathlib import Path

import pytest

from advisory.drive import drive
from advisory.files.coasting_tables import read_tables, tables_text
from advisory.guides import ByTable
from advisory.planning.section import Section
from advisory.planning.tables import BrakingPoint, CoastingPoint, SectionTable, section_table
from advisory.settings import Advising
from models.errors import InputError
from tests.advisory.railway import UNIT, line

VERSION_1 = Path(__file__).with_name("tables-v1.json")
TABLE = SectionTable(
    0.0, 3000.0, "linear", 150.0, (CoastingPoint(0.01, 900.0, 60.0, 25.0),), (BrakingPoint(400.0, 20.0),)
)


def section(**changes):
    exact = {"braking_share": 0.999, "speed_margin": 0.002, "reaction_time": 0.0, "settling_time": 0.1}
    return Section(line(4000, limits=[(0, 120)]), UNIT, Advising(**exact | changes), (0.0, 4000.0), (0.0, 0.0))


@pytest.mark.parametrize(
    ("distance", "time", "speed", "coasts"),
    [(900, 60, 25, True), (800, 70, 26, True), (901, 60, 25, False), (900, 59, 25, False), (900, 60, 24.9, False)],
)
def test_the_coasting_rule(distance, time, speed, coasts):
    assert TABLE.says_coast(distance, time, speed) is coasts


@pytest.mark.parametrize(("distance", "speed", "brakes"), [(400, 20.1, True), (401, 30, False), (10, 20, False)])
def test_the_braking_rule(distance, speed, brakes):
    assert TABLE.says_brake(distance, speed) is brakes


@pytest.mark.parametrize("braking", ["linear", "regenerative"])
def test_each_point_uses_up_its_reserve(braking):
    own = section(braking=braking)
    table = section_table(own, 0.0)
    assert 10 <= len(table.coasting_points) <= 20
    assert [point.reserve for point in table.coasting_points[:3]] == [0.01, 0.02, 0.03]
    for point in table.coasting_points[::4]:
        allowed = table.least_time * (1 + point.reserve) + 0.1
        assert drive(ByTable(own, table), allowed).time == pytest.approx(allowed, abs=1)


def test_the_regenerative_curve_needs_no_friction_brake():
    own = section(braking="regenerative")
    run = drive(ByTable(own, section_table(own, 0.0)), 0.0)
    assert run.regenerated == pytest.approx(UNIT.inertia * (120 / 3.6) ** 2 / 2, rel=0.12)  # resistance takes the rest
    linear = section()
    assert drive(ByTable(linear, section_table(linear, 0.0)), 0.0).regenerated < 0.7 * run.regenerated


def test_braking_points_allow_for_the_reaction_time():
    prompt, slow = (section_table(section(reaction_time=time), 0.0).braking_points[-1] for time in (0.0, 3.0))
    assert prompt.distance == pytest.approx((120 / 3.6) ** 2 / 2 / UNIT.braking, abs=10)
    assert slow.distance - prompt.distance == pytest.approx(3 * 120 / 3.6, abs=1)


def test_version_1_is_read_and_written():
    assert read_tables(VERSION_1) == [TABLE]
    assert tables_text("line", "train", [TABLE]) == VERSION_1.read_text()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "version must be 1"),
        ("coasting tables", "journal", "format must be"),
        ("900.0", "-900.0", r"sections\[0\].coasting_points\[0\].distance_to_go_m must be from 0"),
    ],
)
def test_a_foreign_file_is_refused(tmp_path, old, new, cause):
    (path := tmp_path / "tables.json").write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_tables(path)
