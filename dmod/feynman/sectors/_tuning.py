"""Thresholds of the search for permutations of the legs. Past them reflections serve, whose maps have more terms."""

MOST_LEGS_TO_PERMUTE = 6  # independent ones; 3**legs vectors are tried as the image of each
MOST_LEG_PERMUTATIONS = 100  # A degenerate Gram matrix can have very many.
