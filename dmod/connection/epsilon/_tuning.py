"""Thresholds that steer the speed, and the search for small constants. They never decide whether a form is found."""

# A constant that is not zero costs this many bits more than its length, and a bit of a denominator counts so many
# times.
COST_OF_A_CONSTANT = 2.0
DENOMINATOR_WEIGHT = 1.5

# Each sweep tries every move once. Nearly all the gain is in the first few.
MOST_SWEEPS = 12

# Of the multiples that make some constant zero, so many are tried in each addition: those that make the most zero.
SHEARS_TRIED = 4

# Lattice reduction of a diagonal block looks at so many images of a vector, for each row.
IMAGES_FOR_EACH_ROW = 6

# A diagonal block of rank 2 or more is sampled once it has swelled to this many terms, times the growth for each
# symbol besides its variable and eps; or at once, if it has a pole of at least this degree that depends on eps.
MOST_TERMS, GROWTH_FOR_EACH_SYMBOL = 2_500, 4
DEGREE_TO_SAMPLE = 3
