"""Thresholds that steer the speed of this package. None changes a result, unless it says so.

Most state what they trade off, and were not fitted. The cases, from ``benchmarks/euler.py``, exercise them.
"""

# The rank step picks its frame among the points of one degree. Past this many, it tries only the neighbours of the
# forms that it has, which trades normal forms against a simpler frame. A change can change the default basis.
FRAME_CANDIDATES = 500

# A region looks for holes of the semigroup this many degrees past the last one that it found. The curve (0, 1, 3, 4)
# has its hole in degree one. A hole that is missed costs time, and not correctness.
DEGREES_TO_A_HOLE = 2

# With affine variables, the rank can differ from the Euler characteristic. It is then taken from the relations alone,
# once this many multiples of the Newton polytope have brought no new form. A change can change such a rank.
GAP_WITHOUT_A_COUNT = 3

# Forms that lie more steps apart than this, beyond the frame's degree, are joined by a chain of contiguity relations.
# Seeding the whole region up to x**40 / (1 + x)**30 would take a number of relations that grows with its volume.
NEAR_STEPS = 4

# The search for relations close to the forms gives up after so many rows for each relation that is already known to
# suffice, or after so many multiplications. This trades learning against the replay, as in pfaffian:pentagon.
NEARBY_ROWS = 12
NEARBY_WORK = 4_000_000

# On the discriminant the default basis exchanges forms among this many simple ones, and then tries this many random
# translates. default:double-box exercises the exchanges. A change can change the default basis.
EXCHANGE_CANDIDATES = 300
RANDOM_SHIFTS = 40

# Once a translate has a Pfaffian system, so many more are tried for one that can start with the form 1.
SHIFTS_FOR_THE_FORM_ONE = 6

# The copairing takes the best of this many generic vectors. More of them cost one pass each over the sets of columns,
# and may lower the degree of the forms in its sum, as in intersection:pentagon.
COPAIRING_VECTORS = 12

# Algorithm 1 starts from a lower form where the step-up operators of one form would have more terms than this.
AFFORDABLE_TERMS = 150

# Algorithm 2 gives Algorithm 1 this first turn for a Pfaffian system. That serves the quadric, and
# 1 + z*x + 2*x**3 + x**7 + x**8, where Algorithm 1 takes over 8 s, goes on by the linear route.
SECONDS_FOR_ALGORITHM_1 = 0.2

# The message for dependent forms shows their relation only if direct arithmetic finds it this quickly.
SECONDS_FOR_THE_RELATION = 2.0
