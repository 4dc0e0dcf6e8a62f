"""What is small enough to be the rounding of the arithmetic, and no fact about the machine."""

NO_MISS = 1e-7  # radians, or of the size of the mechanism or its task: a target that is missed by less is met exactly
NEGLIGIBLE = 1e-6  # mm or radians: a smaller distance or error is too near 0 to divide by or to compare with
