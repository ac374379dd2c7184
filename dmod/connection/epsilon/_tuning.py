"""Weights and limits of the search for small constants. They change which epsilon form is returned, never whether."""

# A constant that is not zero costs this many bits more than its length, and a bit of a denominator counts so many
# times.
COST_OF_A_CONSTANT = 2.0
DENOMINATOR_WEIGHT = 1.5

# Each sweep tries every move once. Nearly all the gain is in the first few.
MOST_SWEEPS = 12

# Of the multiples that make some constant zero, so many are tried in each addition: those that make the most zero.
SHEARS_TRIED = 4
