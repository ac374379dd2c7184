"""Thresholds that steer the speed of periods, by the number of variables where it matters.

``python -m benchmarks.numeric periods`` exercises them.
"""

# The nodes on each axis of a rule that is tested, and of the finer one that is used. Higher orders need fewer boxes,
# but a box costs order**n, so they fall with the dimension.
ORDERS = {1: (16, 28), 2: (14, 24), 3: (10, 17), 4: (8, 13)}

# The longest side of a first box, in log y. Gauss's rule in log y converges slowly on a side that is much longer than
# pi, the distance to the zeros of 1 + y; shorter sides make more boxes when coefficients differ much in size.
LONGEST_SIDE = 6.0

# The search for a zero: grid points on each axis, which keep a sector at 10**4 points or fewer, and how many of the
# best ones start a minimisation. Only polynomials with coefficients of mixed signs need it.
GRID = {1: 2000, 2: 80, 3: 20, 4: 9}
GRID_POINTS = 10**4  # in more variables
STARTS = 12
