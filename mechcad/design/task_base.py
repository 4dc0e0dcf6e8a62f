"""What the later steps may ask of any task, so that none of them needs to know its kind."""

from typing import ClassVar, Literal

from mechcad.design.values import Section


class BaseTask(Section):
    """The usual answers. A task overrides those that differ for it."""

    is_sketch: ClassVar[bool] = False  # the user placed every joint, so nothing is searched for
    fits_curve: ClassVar[bool] = False  # its targets sample a curve: no exact fit is expected, and its error is an rms
    has_near_fits: ClassVar[bool] = False  # its method trades the error against the limits
    is_function: ClassVar[bool] = False  # it gives an output at each input, in any order, and no place for the linkage
    ordered_on_circuit: ClassVar[bool] = False  # the order of its targets counts even beyond a dead point
    chains_are_last_resort: ClassVar[bool] = False  # they are searched only when its module's `needs_chains` says so
    miss_note: ClassVar[str] = ""  # says what a miss is measured from, where that is not the target itself

    @property
    def has_targets(self) -> bool:
        """A linkage that is given by its dimensions has nothing to miss."""
        return True

    @property
    def target_places(self) -> dict[str, tuple[float, float]]:
        """Those of the traced point that are checked against `require.within`, by their keys."""
        return {}

    @property
    def error_unit(self) -> Literal["mm", "deg"]:
        return "mm"

    @property
    def input_slides(self) -> bool:
        return False

    @property
    def takes_range(self) -> bool:
        return "range" in type(self).model_fields

    @property
    def has_range(self) -> bool:
        """Whether the user gave the input's range."""
        return bool(dict(self).get("range"))

    @property
    def opens_to_chains(self) -> bool:
        """Whether the search over longer chains can take it over."""
        return False

    @property
    def own_links(self) -> int:
        """The most links that its own method gives. Only a task that opens to chains is asked."""
        return 4
