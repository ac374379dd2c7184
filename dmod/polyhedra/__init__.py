"""Lattices, cones, triangulations and semigroups of integer vectors. The package is internal to dmod."""
