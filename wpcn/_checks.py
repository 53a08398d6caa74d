"""Checked, immutable parameter sets, and errors that name the cause."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

Array = NDArray[Any]

#: Names that are no misspelling, so that the nearest parameter would be the wrong one.
_MISTAKEN = {
    "^(rici?an|rice|kappa|k_factor)": "The Rician factor is los_power / (2 scatter_variance).",
    "^(w[ei]t_(time|power)s|max_wit_power_w)$": "It belongs to Grid.",
    "^criterion$": "It is an argument of wpcn.solve, in Python.",
}


class InputError(ValueError):
    """Input that cannot be used. The message names the cause."""


def shown(value: object) -> str:
    """A value as it appears in a message: on one line, and short."""
    value = value.item() if isinstance(value, np.generic) else value
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest real one."""
    names = list(known)
    typed = str(name)[:60]
    starts = [other for other in names if len(typed) > 3 and other.startswith(typed)]
    nearest = starts or difflib.get_close_matches(typed, names, n=1, cutoff=0.5)
    hint = f"Did you mean {nearest[0]}?" if nearest else f"Choose from {', '.join(names)}."
    if "parameter" in kind:
        hint = next((text for words, text in _MISTAKEN.items() if re.search(words, typed)), hint)
    return InputError(f"unknown {kind} {shown(name)}. {hint}")


def require_choice(kind: str, value: object, *choices: str) -> None:
    """Refuse an option that is not one of its choices."""
    if value not in choices:
        raise unknown(kind, value, choices)


def require_type(name: str, value: object, kind: type) -> None:
    """Refuse an argument of the wrong class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {shown(value)}.")


def is_number(value: object) -> bool:
    """Whether this is a finite real number. A bool is not."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return real and abs(value) < (1e308 if isinstance(value, int) else math.inf)  # type: ignore[arg-type]


def read_only(array: Array) -> Array:
    """Lock an array that a cache or a result shares with its callers."""
    array.flags.writeable = False
    return array


def parameter(default: float, symbol: str, units: str, meaning: str, **limits: Any) -> Any:
    """Define a parameter once, for its checks, its errors, its axis and the book's table."""
    extra: dict[str, Any] = {"symbol": symbol, "units": units}
    return pydantic.Field(default, description=meaning, json_schema_extra=extra, **limits)


class Parameters(pydantic.BaseModel):
    """Named numbers that are checked when they are made and never change."""

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", validate_default=True)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except pydantic.ValidationError as error:
            raise self._explain(error.errors()[0]) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some parameters changed."""
        return type(self)(**{**self.__dict__, **changes})

    def __repr_args__(self) -> list[tuple[str, Any]]:
        fields = type(self).model_fields
        return [(name, value) for name, value in self if value != fields[name].default]

    def __str__(self) -> str:
        return repr(self)

    @pydantic.field_validator("*", mode="before")
    @classmethod
    def _plain_number(cls, value: Any) -> Any:
        if hasattr(value, "item") and np.ndim(value) == 0:  # from numpy or xarray
            value = value.item()
        if not is_number(value):
            raise ValueError("must be a finite number")
        return value

    @classmethod
    def _explain(cls, error: Mapping[str, Any]) -> InputError:
        context = error.get("ctx", {})
        if not error["loc"]:  # a rule over several parameters brings its own message
            return InputError(str(context["error"]))
        name = error["loc"][0]
        if name not in cls.model_fields:
            return unknown("parameter", name, cls.model_fields)
        words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
        limits = [
            f"must be {word} {context[key]:g}" for key, word in words.items() if key in context
        ]
        cause = limits[0] if limits else context.get("error", "must be a whole number in its range")
        default = cls.model_fields[name].default
        return InputError(f"{name}={shown(error['input'])} {cause}. The default is {default:g}.")
