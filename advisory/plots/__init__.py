"""The look of a page with plots, which the report of a run shares."""
