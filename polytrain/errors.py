"""The errors that polytrain raises, and the wording that they share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, Self

from polytrain.notices import OTHER, Code, Message, Notice


class PolytrainError(Exception):
    """The base of every error that polytrain raises on purpose.

    If it is made with keywords, its text is a template that they fill in.

    Attributes
    ----------
    notice : Notice
        Its text, with its facts as data.
    code, unit, values
        Those of the notice.

    Examples
    --------
    >>> import polytrain
    >>> try:
    ...     polytrain.load("da500-oxygen.toml").solve({"inlet.flow": "30 kg/s"})
    ... except polytrain.PolytrainError as error:
    ...     print(type(error).__name__, error.code, error.unit)
    ChokeError choke K1
    """

    exit_status = 1
    usual_code = OTHER

    def __init__(self, /, *texts: Any, **parts: Any):
        super().__init__(*([Message(*texts, **parts)] if parts else texts))

    @classmethod
    @contextmanager
    def placed(cls, place: object, *, is_unit: bool = False) -> Iterator[None]:
        """Put a file, a key or a unit's name first in any error of this kind that arises inside."""
        try:
            yield
        except cls as error:
            raise (error.of_unit(str(place)) if is_unit else error.within(place)) from None

    @property
    def notice(self) -> Notice:
        """Its text with its code, unit and values."""
        text = self.args[0] if len(self.args) == 1 and isinstance(self.args[0], str) else str(self)
        return self.usual_code.on(text)

    @property
    def code(self) -> str:
        return self.notice.code

    @property
    def unit(self) -> str | None:
        return self.notice.unit

    @property
    def values(self) -> dict[str, Any]:
        return self.notice.values

    def within(self, place: object) -> Self:
        """The same error with the file or key that it arose in put first."""
        return type(self)(self.notice.within(place))

    def about(self, *paths: str) -> Self:
        """The same error as one about the inputs at these paths, the likeliest first."""
        return type(self)(self.notice.about(*paths))

    def below(self, table: str) -> Self:
        """The same error with its paths counted from this table, where its words name that otherwise."""
        return type(self)(self.notice.below(table))

    def of_unit(self, unit: str, place: str | None = None) -> Self:
        """The same error as one of this unit, whose name, or a place in it, is put first."""
        return type(self)(self.notice.of_unit(unit, place))


class InputError(PolytrainError):
    """The case, an override or a file cannot be used as given."""

    exit_status = 2
    usual_code = Code("bad_input", "`InputError`: the case, an override or a file cannot be used as given.")


class SolveError(PolytrainError):
    """The input is well formed, but the train has no steady state there."""

    exit_status = 3
    usual_code = Code(
        "no_solution", "`SolveError`: the input is well formed, but the train has no steady state."
    )


class LiquidError(SolveError):
    """There is liquid where a unit needs gas."""

    usual_code = Code("liquid", "`LiquidError`: there is liquid where a unit needs gas.")


class ChokeError(SolveError):
    """A passage cannot take the flow."""

    usual_code = Code("choke", "`ChokeError`: a passage cannot take the flow.")


class SpecificationError(SolveError):
    """No value of the freed input meets a specification."""

    usual_code = Code(
        "specification_unmet", "`SpecificationError`: no value of the freed input meets a specification."
    )


class ConvergenceError(SolveError):
    """The iteration stopped without closing its equations."""

    usual_code = Code(
        "not_converged", "`ConvergenceError`: the iteration stopped without closing its equations."
    )


class AccuracyError(PolytrainError):
    """A reduced model misses the error that was wanted of it. `model` is the best that was found."""

    exit_status = 3
    model: Any = None
    usual_code = Code(
        "error_not_met", "`AccuracyError`: a reduced model misses the error that was wanted of it."
    )


class CancelledError(PolytrainError):
    """A callback has stopped the calculation."""

    usual_code = Code("cancelled", "`CancelledError`: a callback has stopped the calculation.")


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """An error for a misspelt name that offers the nearest valid one.

    >>> str(unknown_name("key", "presure", ["pressure", "temperature"]))
    "unknown key 'presure'; did you mean 'pressure'?"
    """
    spelling = {choice.casefold(): choice for choice in valid}
    text = str(name)[:80]
    nearest = get_close_matches(text.casefold(), spelling, n=1, cutoff=0.55)
    if nearest:
        return InputError(f"unknown {kind} {text!r}; did you mean {spelling[nearest[0]]!r}?")
    listed = list(spelling.values())
    choices = ", ".join(listed[:30]) + (", ..." if len(listed) > 30 else "")
    return InputError(f"unknown {kind} {text!r}; choose from: {choices or 'none here'}")


def one_slip_apart(typed: str, meant: str) -> bool:
    """Whether one letter is added, dropped, replaced, or swapped with its neighbour.

    >>> one_slip_apart("oxigen", "oxygen"), one_slip_apart("propanol", "propane")
    (True, False)
    """
    same = next((i for i, letter in enumerate(typed) if letter != meant[i : i + 1]), len(typed))
    a, b = typed[same:], meant[same:]
    return a != b and (a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:])
