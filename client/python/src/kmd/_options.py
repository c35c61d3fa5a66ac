"""A call's keywords, as the options that the solver takes."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from . import _masses
from ._masses import MASS_OPTIONS, Floats
from ._result import KmdError

Masses = dict[str, Floats]


def plain(options: Mapping[str, Any], costs: Any) -> dict[str, Any]:
    """All the options, as JSON has them."""
    return plain_but_masses(options, costs) | plain_masses(masses(options, costs))


def plain_but_masses(options: Mapping[str, Any], costs: Any = None) -> dict[str, Any]:
    """The other options, as JSON has them. A timeout may also be seconds or a timedelta."""
    others = {
        option: _plain(_by_label(option, value, costs))
        for option, value in options.items()
        if value is not None and option not in MASS_OPTIONS
    }
    timeout = others.get("timeout")
    if isinstance(timeout, timedelta):
        timeout = timeout.total_seconds()
    if isinstance(timeout, int | float):
        others["timeout"] = f"{timeout:.9f}s"
    return others


def masses(options: Mapping[str, Any], costs: Any) -> Masses:
    """The masses among the options, as arrays."""
    return {
        option: _masses.of_option(option, _by_label(option, options[option], costs), costs)
        for option in MASS_OPTIONS
        if options.get(option) is not None
    }


def has_masses(options: Mapping[str, Any]) -> bool:
    """Whether the options make the problem one of transport."""
    return any(options.get(option) is not None for option in MASS_OPTIONS)


def masses_of_each(options: Mapping[str, Any], problems: Sequence[Any]) -> list[Masses]:
    """The masses of each problem of a batch."""
    if not has_masses(options):
        return [{}] * len(problems)
    found = []
    for position, own in enumerate(_masses.deal(options, len(problems))):
        try:
            found.append(masses(own, problems[position]))
        except KmdError as error:
            raise KmdError(error.code, f"problem {position}: {error}") from None
    return found


def plain_masses(arrays: Masses) -> dict[str, Any]:
    """Masses as JSON has them."""
    return {
        option: numbers.item() if numbers.size == 1 else numbers.tolist()
        for option, numbers in arrays.items()
    }


def _by_label(option: str, numbers: Any, costs: Any) -> Any:
    """A Series of limits or masses goes by its labels, if both it and the costs have some."""
    if not (hasattr(numbers, "reindex") and hasattr(costs, "columns")):
        return numbers
    labels = costs.index if option.startswith("row_") else costs.columns
    if labels is None or numbers.index.equals(labels):
        return numbers
    if labels.isin(numbers.index).all() and numbers.index.is_unique:
        return numbers.reindex(labels)
    if numbers.index.tolist() == list(range(len(labels))):
        return numbers
    raise ValueError(f"{option} needs one number for each of the labels {labels.tolist()[:6]}")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range) else value
