"""Thresholds of a family's reduction."""

# The seeds that confirm a sector's masters have at least this many dots plus powers of numerators. The value 2
# already gives the known counts of the double boxes and the pentabox, and 4 changes nothing in 200 random ones.
LEAST_EXCESS = 3

# Hidden relations are sought in full at seeds up to this rank, and then while the last rank or a quicker test shows
# more. In those random families, the last shows at rank 1.
SEARCHED_RANK = 1

# The rest steer only the speed.

# How far the seeds reach, stage by stage, beyond the dots and the rank of an integral that is to be reduced.
MARGINS = ((-1, -1), (-1, 0), (0, -1), (0, 0), (0, 1), (1, 1), (2, 2), (3, 3))

# Relations that NumPy writes down in one step.
ROWS_AT_ONCE = 20_000

# What one relation costs an interpreted Echelon, counted in its multiplications, and the least memory that it takes.
WORK_OF_A_ROW, BYTES_OF_A_ROW = 40, 200

# Exchanges that the search for masters without mixed denominators may try, for each master of a sector.
EXCHANGES_PER_MASTER = 4

# Tubes are tried where the shells would have this many new seeds, up to this width, and this share of those seeds.
MANY_SEEDS, TUBE_WIDTH, TUBE_SHARE = 1000, 3, 0.5
