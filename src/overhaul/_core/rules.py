"""What the rule for an argument declares. Kernels, studies, tables and reports go by this, and never by its name."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from overhaul._core.checks import Domain


class Rule:
    """Carried by the `Annotated` type of each argument of a law or a model."""

    columns: tuple[str, ...] = ("",)
    """What follows the argument's name in the name of each of its columns in a kernel's row."""
    numbers: "Domain | None" = None
    """The range of a bare number, if one may be given."""
    words: tuple[str, ...] = ()
    """Those that may be given."""
    takes_law: bool = False
    takes_curve: bool = False
    """Whether a function or a `Piecewise` may be given."""
    takes_wear: bool = False
    """Whether it is a process of wear."""
    each: "Rule | None" = None
    """The rule for each item, if a list may be given."""
    measures: Literal["life", "duration", "amount", "money", "discount", ""] = ""
