"""Design file -> Design."""

from mechcad.design.loading import load
from mechcad.design.schema import Design

__all__ = ["Design", "load"]
