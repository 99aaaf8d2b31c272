"""Fills a page's template. Style and scripts go inside the page, so that it opens offline."""

from collections.abc import Callable, Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

_STYLE = Path(__file__).with_name("page.css")
_PLOTLY = "\0plotly\0"  # stands in for the script, whose megabytes the template would copy several times


def rendered(template: Path, filters: Mapping[str, Callable[..., Any]] = {}, **values: object) -> Iterator[str]:
    """The template also gets `style` and `plotly`. It runs once, so optimising it would cost more than it saves."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, optimized=False)
    environment.filters |= filters
    style, script = _STYLE.read_text(encoding="utf-8"), _plotly_script()
    page = environment.from_string(template.read_text(encoding="utf-8"))
    return _with_script(page.generate(values, style=style, plotly=_PLOTLY), script)


def _with_script(pieces: Iterator[str], script: Path) -> Iterator[str]:
    for piece in pieces:
        if piece == _PLOTLY:
            with script.open(encoding="utf-8") as file:
                while text := file.read(2**15):
                    yield text
        else:
            yield piece


def _plotly_script() -> Path:
    """The package is found and not imported, which would be slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"
