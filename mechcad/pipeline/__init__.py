"""The steps in order. Each takes the run so far and returns it with more filled in.

The CAD kernel takes seconds to load, so the steps that need it import it themselves.
"""

from mechcad.pipeline.checking import check_interference
from mechcad.pipeline.making import make_and_check, make_solids
from mechcad.pipeline.reading import read_solids
from mechcad.pipeline.solving import solve
from mechcad.pipeline.writing import export

__all__ = ["check_interference", "export", "make_and_check", "make_solids", "read_solids", "solve"]
