"""report.html: one page that opens offline.

Each cycle is `probe`d for its signals, which a `trace` of bounded size keeps. At the end `charts` and `strips` draw
them, and `page` sets them among the summary's `wording` and the `events`.
"""

from tercet.report.page import Report

__all__ = ["Report"]
