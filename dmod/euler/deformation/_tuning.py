"""Thresholds that steer the speed of periods in balls. ``python -m benchmarks.numeric digits`` exercises them."""

# So many random weights may fail before their range grows. Larger weights raise the degree of the system in t.
WEIGHTS_OF_ONE_HEIGHT = 100

# After the first weights that serve, so many more are tried for each simplex. A try costs far less than transport does.
FURTHER_WEIGHTS_FOR_A_SIMPLEX = 20

# The starting values get so many more digits for each unit of the rank. The pentagon, of rank 11, loses about 80.
DIGITS_FOR_A_SOLUTION = 11
