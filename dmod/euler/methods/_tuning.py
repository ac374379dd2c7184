"""Thresholds that steer the speed of the methods. None changes a result.

The cases are those of ``benchmarks/intersection.py``.
"""

# In n variables, the copairing is a sum over simplices if there are at most this ** n sets of columns to try, and no
# more than the second number. The Bezoutian is 3 times slower for the pentagon, and 2 times quicker for sextic-2.
SETS_FOR_EACH_VARIABLE = 10
MOST_SETS = 200_000

# Past so many sets, a rank up to this one is found from self-intersections. Their cost grows with its sixth power.
MANY_SETS = 30_000
MOST_FORMS_FOR_SHIFTS = 24

# A program with more products is checked by contiguity, as the secondary equation needs a slow replay in dual numbers.
PRODUCTS_FOR_THE_SECONDARY_CHECK = 100_000

# The sum over simplices takes the best of this many generic vectors. More of them cost one pass each over the sets of
# columns, and may lower the degree of the forms in it, as for the pentagon.
COPAIRING_VECTORS = 12

# Algorithm 1 starts from a lower form where the step-up operators of one form would have more terms than this.
AFFORDABLE_TERMS = 150

# Algorithm 2 gives Algorithm 1 this first turn for a Pfaffian system. That serves the quadric, and
# 1 + z*x + 2*x**3 + x**7 + x**8, where Algorithm 1 takes over 8 s, goes on by the linear route.
SECONDS_FOR_ALGORITHM_1 = 0.2
