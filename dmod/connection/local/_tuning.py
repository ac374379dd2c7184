"""Thresholds that steer the speed of local computations, and never their results."""

# An equation is first expanded to so many powers of t, and then to twice as many whenever a series needs more. At an
# algebraic point of high degree each coefficient is costly, and small integer exponents need only a few.
FIRST_POWERS = 4
