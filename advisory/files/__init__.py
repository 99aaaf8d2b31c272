"""Lines, trains and timetables, in the formats that this field already has."""

from pathlib import Path

from advisory.files.timetable import read_timetable
from advisory.train import Train
from models.track import Track

__all__ = ["EXAMPLE_LINE", "EXAMPLE_TIMETABLE", "EXAMPLE_TRAIN", "read_timetable", "read_track", "read_train"]

_EXAMPLE = Path(__file__).with_name("example")
EXAMPLE_LINE = _EXAMPLE / "line.json"
EXAMPLE_TRAIN = _EXAMPLE / "train.json"
EXAMPLE_TIMETABLE = _EXAMPLE / "timetable.csv"


def read_track(path: Path) -> Track:
    """A TTOBench track or a railtoolkit running path, told apart by content."""
    from advisory.files import railtoolkit, ttobench  # here, since a log needs `csv_table` but no YAML
    from advisory.files.document import read_document

    document = read_document(path)
    if "paths" in document:
        return railtoolkit.track(document)
    if "stops" in document or "speed limits" in document:
        return ttobench.track(document)
    raise document.error("is no line: a TTOBench track has 'stops', and a railtoolkit running path has 'paths'")


def read_train(path: Path) -> Train:
    """A TTOBench train or railtoolkit rolling stock, told apart by content."""
    from advisory.files import railtoolkit, ttobench
    from advisory.files.document import read_document

    document = read_document(path)
    if "trains" in document or "vehicles" in document:
        return railtoolkit.train(document)
    if "mass" in document or "max speed" in document:
        return ttobench.train(document)
    raise document.error("is no train: a TTOBench train has 'mass', and railtoolkit rolling stock has 'trains'")
