"""Thresholds that steer the speed of an evaluation. ``python -m benchmarks.evaluate`` runs them."""

# A flow starts at this multiple of the largest pole, and each step covers this share of the radius of convergence.
BEYOND_THE_POLES = 3
SHARE_OF_A_DISC = 0.5

# The time for one more column of the series at 0, over that of a step.
COST_OF_A_COLUMN = 1.0

# A flow follows the positive axis if no pole's direction is nearer to it than this, on the unit circle.
CLEAR_OF_THE_POLES = 0.5

# The leading pole is sought at an eps that is 2**-PROBE_BITS of the expected radius of convergence.
PROBE_BITS = 16

# The first run aims at so many more bits than were asked for, and the second at so many more than the first.
GUARD_BITS = 10
BITS_BETWEEN_RUNS = 14

# Series are summed about this many bits beyond their aim, which hides as much of the cancellation from the probe.
HIDDEN_LOSS = 14

# The work of a sample that does not grow with its precision, counted in bits; and the precision at which one term of a
# series takes twice its least time.
BITS_OF_OVERHEAD = 40
BITS_THAT_DOUBLE_A_TERM = 1000
