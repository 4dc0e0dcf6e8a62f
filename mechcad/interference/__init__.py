"""Solids and their motion -> clashes and clearances."""
