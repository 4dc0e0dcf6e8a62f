"""Spatial mechanisms: joints that can be assembled, links that clear each other, and a frame to carry them."""

from mechcad.layout.spatial.machine import lay_out_spatial

__all__ = ["lay_out_spatial"]
