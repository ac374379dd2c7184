"""Thresholds that steer the speed of a reduction. Results do not depend on them."""

# From this many terms in the relations, their elimination is traced by a kernel.
MANY_TERMS = 3_000
