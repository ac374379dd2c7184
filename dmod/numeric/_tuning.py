"""Thresholds that steer the speed of this package. ``benchmarks.numeric`` and ``benchmarks.monodromy`` run them.

"Growth" is the logarithm of the factor by which a solution could grow or shrink.
"""

# A result in doubles with a doubtful error is redone in balls while growth * (rank / 4)**3 is below one of these: the
# first if it would otherwise need a warning, the second if it has lost only a digit or two. The time of Taylor series
# is in proportion to this product. The recessive solution of Airy's equation on [0, 15] is redone.
WORK_TO_AVOID_A_WARNING = 30_000
WORK_TO_GAIN_DIGITS = 1_000

# Radau's stage equations are solved by LU up to this rank, and above it by a Neumann series if that converges. LU costs
# (10 * rank)**3 for each step, and the series a few dozen products by the matrix.
LARGEST_RANK_TO_FACTOR = 24

# Up to this rank NumPy's inverse replaces SciPy's LU. It takes three times the arithmetic, but importing SciPy takes
# 0.2 s, which is six times Airy's equation on [0, -30].
LARGEST_RANK_TO_INVERT = 4

# One Taylor series may span a growth of max(LEAST_GROWTH_OF_A_SERIES, bits / BITS_PER_GROWTH). Longer series are fewer,
# but each unit of growth costs three bits of working precision.
LEAST_GROWTH_OF_A_SERIES = 32
BITS_PER_GROWTH = 6

# A disc's radius over the distance from its center to the nearest pole. Terms times discs is least near 0.45, but each
# disc also has a fixed cost. Above 1/2, the discs of two neighbouring singular points overlap.
SHARE_OF_CONVERGENCE = 0.53

# The first try has so many bits more than were asked for. Each costs a term, and too few cost a second try. An
# operator gets more for each derivative, and monodromy more again. Of ``python -m benchmarks.monodromy``, only chyzak1
# needs a second try.
GUARD_BITS = 40
GUARD_BITS_FOR_A_DERIVATIVE = 4
GUARD_BITS_FOR_LOOPS = 56

# At a singular point, the number of exact terms doubles while the bound of the growth is above this, and falls.
GROWTH_WORTH_MORE_EXACT_TERMS = 12

# Testing whether a series may stop, and lowering its precision, takes a pass over its window. Rarer tests waste terms.
TERMS_BETWEEN_TESTS = 16

# Terms are kept, to be summed by FLINT as polynomials, until they fill about so many bits.
BITS_HELD_OF_A_SERIES = 2**29

# Each of Graeffe's steps takes the square root of the factor by which Fujiwara's bound misses the nearest root.
ROOT_SQUARINGS = 4

# With so many points of a trace in one disc, the solutions get a series of their own, beside that of a basis.
STOPS_WORTH_A_SECOND_SERIES = 24

# Series are summed for the given solutions alone, and not for a basis, if the rank is this many times their number.
RANK_FOR_A_NARROW_SERIES = 6

# A trace in doubles with so many points is summed by series, unless the work is above the second number
# for each point. Radau's method takes at least one step for each point.
POINTS_OF_A_DENSE_TRACE = 12
WORK_FOR_A_POINT = 10

# Where |P| allows a growth above the first number, and the second times more than P's eigenvalues do, the error is
# bounded by Liouville's formula. diag(1/(2z), -1/(3z)) in the gauge [[1, 1], [1, 1 + 1/10**8]] has 10**8 against 1.
GROWTH_WORTH_A_SECOND_LOOK = 1_000
OVERESTIMATE_OF_A_BAD_BASIS = 100

# After so many steps in doubles, transport asks whether such a basis is the cause, and if so turns to balls. With
# 1/10**60 in that gauge, rounding errors keep every step tiny.
STEPS_BEFORE_A_SECOND_LOOK = 100
