"""Closed forms for planar chains that split into two-link groups."""
