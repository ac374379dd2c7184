"""Where the flows start: the expansion of integrals at a large auxiliary mass, and closed formulas."""

from dmod.feynman.values.boundary._formulas import closed_formula
from dmod.feynman.values.boundary._lines import Line, read_line
from dmod.feynman.values.boundary._regions import Region, regions, without_hard_loops

__all__ = ["Line", "Region", "closed_formula", "read_line", "regions", "without_hard_loops"]
