"""Thresholds of a family's reduction."""

# Relations that NumPy writes down in one step.
ROWS_AT_ONCE = 20_000

# What one relation costs an interpreted Echelon, counted in its multiplications.
WORK_OF_A_ROW = 40

# Exchanges that the search for masters without mixed denominators may try, for each master of a sector.
EXCHANGES_PER_MASTER = 4
