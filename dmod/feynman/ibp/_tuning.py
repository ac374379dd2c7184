"""Thresholds that steer the speed of a family's reduction."""
LEAST_EXCESS = 1
ROWS_AT_ONCE = 20_000
