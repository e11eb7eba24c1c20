"""The spans of time that edges count over, in days back from 00:00 UTC of the scoring day."""

MONTHS_3 = 90
MONTHS_6 = 180
MONTHS_12 = 365
MONTHS_24 = 730

# Quarters step back from today, not from the calendar, so that nobody cools on 1 January.
QUARTER = 91
QUARTERS_KEPT = 12

# An event is inside a window up to this age in days. Nothing about an edge changes between these ages.
BOUNDARIES = sorted({MONTHS_3, MONTHS_6, MONTHS_12, MONTHS_24, *(QUARTER * n for n in range(1, QUARTERS_KEPT + 1))})
