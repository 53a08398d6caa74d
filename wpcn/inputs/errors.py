"""Errors that name the cause."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

#: Names that people expect to be parameters, for which the nearest spelling would be bad advice.
_MISTAKEN = {
    "^(rici?an|rice|kappa|k_factor)": "The Rician factor is los_power / (2 scatter_variance).",
    "^(w[ei]t_(time|power)s|max_wit_power_w)$": "It belongs to Grid.",
    "^criterion$": "It is the option --criterion of wpcn solve, or an argument of wpcn.solve.",
}


class InputError(ValueError):
    """Input that cannot be used. The message names the cause."""


def shown(value: object) -> str:
    """A value as it appears in a message: on one line, and short."""
    value = value.item() if isinstance(value, np.generic) else value
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def told_apart(values: list[Any], digits: int) -> list[str]:
    """Labels with this many digits, or with as many more as it takes to tell the values apart."""
    for used in range(digits, 18):
        labels = [value if isinstance(value, str) else f"{value:.{used}g}" for value in values]
        if len(set(labels)) == len(set(values)):
            break
    return labels


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest real one."""
    names = list(known)
    typed = str(name)[:60]
    starts = [other for other in names if len(typed) > 3 and other.startswith(typed)]
    nearest = starts or difflib.get_close_matches(typed.lower(), names, n=1, cutoff=0.5)
    hint = f"Did you mean {nearest[0]}?" if nearest else f"Choose from {', '.join(names)}."
    if "parameter" in kind:
        hint = next((text for words, text in _MISTAKEN.items() if re.search(words, typed)), hint)
    return InputError(f"unknown {kind} {shown(name)}. {hint}")


def resembles(name: str, parameters: Iterable[str]) -> bool:
    """Whether a name was most likely meant as one of these parameters."""
    names, name = list(parameters), name.lower()
    return (
        any(other.startswith(f"{name}_") for other in names if len(name) > 3)
        or any(re.search(words, name) for words in _MISTAKEN)
        or bool(difflib.get_close_matches(name, names, cutoff=0.85))
    )


def unwrapped(value: Any) -> Any:
    """A single number from NumPy or xarray as a Python one. Anything else is left as it is."""
    return value.item() if hasattr(value, "item") and np.ndim(value) == 0 else value


def require_choice(kind: str, value: object, *choices: str) -> None:
    """Refuse an option that is not one of its choices."""
    if value not in choices:
        raise unknown(kind, value, choices)


def require_type(name: str, value: object, kind: type) -> None:
    """Refuse an argument of the wrong class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {shown(value)}.")


def whole(name: str, value: Any, lowest: int, highest: float = math.inf) -> int:
    """The value as an ``int``, once it is known to be a whole number in this range."""
    value = unwrapped(value)
    if not (is_number(value) and value == int(value) and lowest <= value <= highest):
        span = f" from {lowest} to {highest:,}" if highest < math.inf else f", {lowest} or more"
        raise InputError(f"{name}={shown(value)} must be a whole number{span}.")
    return int(value)


def is_number(value: object) -> bool:
    """Whether this is a finite real number. True and False do not count as numbers."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return real and abs(value) < (1e308 if isinstance(value, int) else math.inf)  # type: ignore[arg-type]
