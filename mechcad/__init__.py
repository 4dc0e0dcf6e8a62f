"""mechcad."""
