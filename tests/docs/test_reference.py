"""The pages that list names list them all."""

import re

import tercet
from models.config import Config
from testbed.logs.columns import QUANTITIES
from testbed.run_folder import voted
from testbed.run_folder.summary import RunInfo, RunStatistics
from tests.docs import configuration
from tests.docs.pages import ROOT


def names_in(page):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text("utf-8")))))


def test_the_configuration_page_is_current():
    assert configuration.PAGE.read_text("utf-8") == configuration.page(), "run: python -m tests.docs.configuration"


def test_the_formats_page_has_every_column_and_key():
    columns = {re.sub(r"bogie\d+", "bogieN", name) for name in QUANTITIES} | set(voted.HEADER.strip().split(","))
    assert (columns | set(RunStatistics(Config()).summary(RunInfo("")))) - names_in("formats.md") == set()


def test_the_api_page_has_every_public_name():
    assert set(tercet.__all__) - names_in("api.md") == set()
