"""Thresholds of the race "replay", which steer its speed and never its result. Each stage has its own file."""

# Most cases of benchmarks/euler.py end within the first direct turn.
FIRST_SECONDS, GROWTH = 1.0, 4
# Up to this many products, a program does not repay workers or a checkpoint.
FEW_PRODUCTS = 500
# Sampling is likely to win on long programs in few symbols (pfaffian:double-box), and gets longer turns there. In
# two symbols they are longer again (gkz_curve_0_1_6_7_symbolic in benchmarks/groebner.py).
FEW_SYMBOLS, MANY_PRODUCTS, SAMPLING_LEAD = 5, 4_000, 3
# The traces of F4 that come here have high degrees, on which direct arithmetic ends at once or hardly at all.
TRACE_DIRECT_SHARE = 0.25
# From this many products in few symbols, direct arithmetic is tried only if sampling withdraws.
TOO_MANY_PRODUCTS = 50_000
# From this many products, rational numbers are found modulo primes, which repays loading NumPy and the kernels.
PRODUCTS_OF_NUMBERS = 50_000
