"""report.html: one page that opens offline.

Each cycle gives its `signals`, which a `trace` of bounded size keeps. At the end `charts` and `strips` draw
them, and `page` sets them among the summary's `wording` and the `events`.
"""
