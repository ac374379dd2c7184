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

# If the shells have this many points and still miss a form, so many relations near the forms are tried first.
SHELL_POINTS = 10_000
OUTWARD_ROWS = 200_000

# Forms that lie more steps apart than this, beyond the frame's degree, are joined by a chain of contiguity relations.
# Seeding the whole region up to x**40 / (1 + x)**30 would take a number of relations that grows with its volume.
NEAR_STEPS = 4

# The search for relations close to the forms tries so many rows for each form; the double boxes need up to 50. If that
# fails, it tries so many for each relation that seeding by degree has needed. The last two bound its rows and its
# multiplications: the cosmological chain of four sites would need 800,000 rows.
ROWS_FOR_A_FORM = 100
ROWS_FOR_A_RELATION = 12
NEARBY_ROWS = 40_000
NEARBY_WORK = 200_000_000

# An elimination among N forms, or for the rank of a polytope of volume N, is expected to take N**2 times this many
# multiplications. It takes 10 for the pentagon and 50 for the double box. A large one then starts in the kernels.
WORK_FOR_A_PAIR = 10

# A region lists its points until one degree has this many, and far more than the staircase, as in pfq(10).
LISTED_POINTS = 1_000

# The strata allow a leaf of this many monomials at first, and this many strata for each such monomial. The triple box
# needs leaves of 20 monomials, and 2,000 strata in a good order of its variables.
FIRST_LEAF_TERMS = 24
STRATA_PER_LEAF_TERM = 100

# The first turn of the strata and of the critical points, in the race for the rank.
FIRST_RANK_SECONDS = 0.3

# An integral keeps this many plans. A Pfaffian system at special exponents takes up to three.
PLANS_KEPT = 4

# On the discriminant the default basis exchanges forms among this many simple ones, and then tries this many random
# translates. default:double-box exercises the exchanges. A change can change the default basis.
EXCHANGE_CANDIDATES = 300
RANDOM_SHIFTS = 40

# The exchange factors this many coordinates to learn the linear forms. It then factors each that could be the best if
# it had this many further ones. A change can change the default basis.
FACTORED_COORDINATES = 64
UNKNOWN_LINEAR_FORMS = 2

# A frame of this size, with this many directions, is compared with the one of inner forms. It gives way if it has
# apparent singularities of this degree, whose polynomials could have this many terms, as for the massless hexagon.
# A change can change the default basis.
LARGE_FRAME = 24
MANY_DIRECTIONS = 6
HOPELESS_DEGREE = 24
HOPELESS_TERMS = 10**7

# Above this rank, an arrangement on the discriminant takes its dlog forms as the default basis. For the cosmological
# chain of four sites, of rank 213, the search for a translate of the frame would take many minutes.
LARGE_ARRANGEMENT = 100

# Once a translate has a Pfaffian system, so many more are tried for one that can start with the form 1.
SHIFTS_FOR_THE_FORM_ONE = 6


# The message for dependent forms shows their relation only if direct arithmetic finds it this quickly.
SECONDS_FOR_THE_RELATION = 2.0
