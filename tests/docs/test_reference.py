"""The pages that list names list them all."""

import re

import tercet
from models.config import Config
from testbed.logs.columns import QUANTITIES
from testbed.run_folder import voted
from testbed.run_folder.summary import RunInfo, RunStatistics
from tests.docs import configuration, public_types
from tests.docs.pages import ROOT


def names_in(page):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text("utf-8")))))


def test_the_configuration_page_is_current():
    assert configuration.PAGE.read_text("utf-8") == configuration.page(), "run: python -m tests.docs.configuration"


def test_the_formats_page_has_every_column_and_key():
    columns = {re.sub(r"bogie\d+", "bogieN", name) for name in QUANTITIES} | set(voted.HEADER.strip().split(","))
    assert (columns | set(RunStatistics(Config()).summary(RunInfo("")))) - names_in("formats.md") == set()


def type_sections():
    """What each section of the page of types names: in its table's first column, or else in its text."""
    parts = re.split(r"^### (\w+)\n", (ROOT / "docs" / "types.md").read_text("utf-8"), flags=re.MULTILINE)
    first_cells = [" ".join(re.findall(r"^\| (`[^|]+)\| \S", text, re.MULTILINE)) or text for text in parts[2::2]]
    return {name: set(re.findall(r"`([^`]+)`", text)) for name, text in zip(parts[1::2], first_cells, strict=True)}


def test_every_public_name_is_documented():
    assert set(tercet.__all__) - names_in("api.md") - type_sections().keys() == set()


def test_every_type_that_a_user_s_code_meets_is_exported():
    found = public_types.reachable()
    assert {tercet.Interval, tercet.Cab, tercet.Truth, tercet.Verdict, tercet.Part} <= found.keys()
    assert [kind for kind in found if getattr(tercet, kind.__name__, None) is not kind] == []


def test_the_page_of_types_has_exactly_their_fields_and_values():
    found = public_types.reachable() | {tercet.Finding: public_types.members(tercet.Finding)}
    assert type_sections() == {kind.__name__: set(names) for kind, names in found.items() if kind is not tercet.Config}
