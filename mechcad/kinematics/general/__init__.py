"""The solver for any mechanism with one freedom."""
