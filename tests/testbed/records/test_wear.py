import json
import random

import pytest

from hw_adapters.journal.chain import Record, details_text
from hw_adapters.journal.database import journal_path
from models.events import Event
from testbed.records.wear import wear_report
from tests.tercet.command import tercet
from tests.testbed.records.folders import sql, ticks, write_journal


def stretch(diameter_mm, distance, position=None, configured=0.92, tolerance=0.005):
    details = {"diameter": diameter_mm / 1000, "configured_diameter": configured, "tolerance": tolerance}
    return Event(0.0, "wheel_wear", details | {"distance": distance, "position": position})


def journal(board, *starts):
    events = (event for start in starts for event in (Event(0.0, "journal_opened", {}), *start))
    return [Record(0, board, 0.0, "", event.kind, details_text(event.details), "", "") for event in events]


def test_a_place_that_wears_one_axle_stands_out_over_many_noisy_passes():
    def service(board, loss_at_the_curve):
        chance, diameter, starts = random.Random(board), 915.0, []
        for _ in range(400):
            starts.append([])
            for position in range(500, 5500, 500):
                diameter -= loss_at_the_curve if position == 3000 else 0.0
                starts[-1].append(stretch(diameter + chance.gauss(0, 0.05), position, position))
        return journal(board, *starts)

    report = wear_report([service("a", 0.04), service("b", 0.0)], section_m=500)
    a, b = report.axles
    assert (a.run_km, a.stretches) == (2000, 4000)
    assert (a.worn_mm, b.worn_mm) == pytest.approx((21, 5), abs=0.2)
    assert (a.mm_per_1000_km, b.mm_per_1000_km) == pytest.approx((8, 0), abs=0.05)
    worn = [place for place in report.places if place.loss_mm and place.loss_mm > 4 * place.loss_error_mm]
    assert [(place.from_m, place.axle) for place in worn] == [(3000, "a")]
    assert worn[0].loss_mm == pytest.approx(0.04, abs=0.01)


def test_a_new_wheel_begins_a_new_row_and_a_short_life_has_no_trend():
    records = journal("a", [stretch(860, 500), stretch(858, 1000)], [stretch(949, 500, configured=0.95)])
    rows = [(axle.configured_mm, axle.diameter_mm, axle.mm_per_1000_km) for axle in wear_report([records]).axles]
    assert rows == [(920, 858, None), (950, 949, None)]


def test_no_loss_is_put_down_to_a_place_across_a_gap_or_a_restart():
    records = journal("a", [stretch(915, -500), stretch(914, -1000), stretch(910, -3000)], [stretch(900, -3500)])
    report = wear_report([records], section_m=500)
    assert report.places_by == "distance"
    assert {place.from_m: place.loss_mm for place in report.places} == {-500: None, -1000: 1, -3000: None, -3500: None}


def test_the_filter_learning_the_wheel_is_not_taken_for_wear():
    records = journal("a", [stretch(920, 500, tolerance=0.03), stretch(900.7, 1000, tolerance=0.009)])
    report = wear_report([records], section_m=2000)
    assert (report.axles[0].diameter_mm, report.axles[0].bound_mm) == pytest.approx((900.7, 8.1), abs=0.01)
    assert (report.places[0].diameter_mm, report.places[0].loss_mm) == (900.7, None)


def test_positions_and_distances_are_never_mixed():
    report = wear_report([journal("a", [stretch(915, 500), stretch(915, 1000, position=70200)])])
    assert (report.places_by, [place.from_m for place in report.places]) == ("position", [70000])


def test_the_command_prints_both_tables_or_json(tmp_path):
    write_journal(tmp_path, [stretch(901, 500, 1500), stretch(900, 1000, 2000)], "b")
    lines = [" ".join(line.split()) for line in tercet("wear", tmp_path).out.splitlines()]
    assert "b 920.00 900.00 4.50 20.00 2 1.00 -" in lines
    assert "2000 3000 b 1 900.00 4.50 1.00 -" in lines
    report = json.loads(tercet("wear", tmp_path, "--json", "--section", "5000").out)
    assert (report["axles"][0]["worn_mm"], report["places"][0]["stretches"]) == (20, 2)


def test_a_changed_record_is_not_counted(tmp_path):
    write_journal(tmp_path, [stretch(901, 500), stretch(900, 1000)])
    sql(journal_path(tmp_path, "a"), "UPDATE records SET details = '{}' WHERE number = 3")
    outcome = tercet("wear", tmp_path, "--json")
    assert (outcome.status, json.loads(outcome.out)["axles"][0]["stretches"]) == (1, 1)
    assert "record 3 was changed" in outcome.err


def test_a_run_without_a_measurement_says_so_and_a_bad_section_is_refused(tmp_path):
    write_journal(tmp_path, ticks(1))
    assert tercet("wear", tmp_path).out.startswith("No diameter was measured")
    assert [tercet("wear", tmp_path, "--section", length).status for length in ("0", "nan", "inf")] == [2, 2, 2]
