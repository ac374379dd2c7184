"""The matrix 1F1 and the largest root of a Wishart matrix."""

from dmod.stats._wishart._distribution import WishartLargestRoot
from dmod.stats._wishart._hyp1f1 import hyp1f1, log_hyp1f1

__all__ = ["WishartLargestRoot", "hyp1f1", "log_hyp1f1"]
