"""Thresholds that steer the speed of the methods. None changes a result.

The cases are those of ``benchmarks/intersection.py``.
"""

# The full Bezoutian costs about COST_OF_THE_BEZOUTIAN * volume**2 * rank, where self-intersections cost rank**6. Those
# win for the double box (volume 238, rank 12), and just lose for the crossed one (203, 16). They need a second or two
# for a start, which a small volume does not repay, and their program outgrows the memory past the last number.
COST_OF_THE_BEZOUTIAN = 24
LARGE_VOLUME = 150
MOST_FORMS_FOR_SHIFTS = 24

# A program with more products is checked by contiguity, as the secondary equation needs a slow replay in dual numbers.
PRODUCTS_FOR_THE_SECONDARY_CHECK = 100_000

# Algorithm 1 starts from a lower form where the step-up operators of one form would have more terms than this.
AFFORDABLE_TERMS = 150

# Algorithm 2 gives Algorithm 1 this first turn for a Pfaffian system. That serves the quadric, and
# 1 + z*x + 2*x**3 + x**7 + x**8, where Algorithm 1 takes over 8 s, goes on by the linear route.
SECONDS_FOR_ALGORITHM_1 = 0.2
