"""The fatigue lab: a specimen's totals log, raw captures, and the campaign's life table. See docs/lab.md."""
