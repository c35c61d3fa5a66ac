"""A call's keywords, as the options that the solver takes."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from . import _masses, _start
from ._masses import MASS_OPTIONS, Floats
from ._result import KmdError, Result

# These options are kept as arrays, as their text would take longer than a small solve.
_ARRAY_OPTIONS = (*MASS_OPTIONS, "start")
Arrays = dict[str, Floats]


def plain(options: Mapping[str, Any], costs: Any) -> dict[str, Any]:
    """All the options, as JSON has them."""
    return plain_but_arrays(options, costs) | plain_arrays(arrays(options, costs))


def plain_but_arrays(options: Mapping[str, Any], costs: Any = None) -> dict[str, Any]:
    """The other options, as JSON has them. A timeout may also be seconds or a timedelta."""
    others = {
        option: _plain(_by_label(option, value, costs))
        for option, value in options.items()
        if value is not None and option not in _ARRAY_OPTIONS
    }
    timeout = others.get("timeout")
    if isinstance(timeout, timedelta):
        timeout = timeout.total_seconds()
    if isinstance(timeout, int | float):
        others["timeout"] = f"{timeout:.9f}s"
    return others


def arrays(options: Mapping[str, Any], costs: Any) -> Arrays:
    """The masses and the start among the options, as arrays."""
    found = {
        option: _masses.of_option(option, _by_label(option, options[option], costs), costs)
        for option in MASS_OPTIONS
        if options.get(option) is not None
    }
    if options.get("start") is not None:
        prices = _start.prices(_by_label("start", options["start"], costs), costs)
        if prices is not None:
            found["start"] = prices
    return found


def arrays_of_each(options: Mapping[str, Any], problems: Sequence[Any]) -> list[Arrays]:
    """The masses and the start of each problem of a batch."""
    if all(options.get(option) is None for option in _ARRAY_OPTIONS):
        return [{}] * len(problems)
    found = []
    for position, own in enumerate(_deal(options, len(problems))):
        try:
            found.append(arrays(own, problems[position]))
        except KmdError as error:
            raise KmdError(error.code, f"problem {position}: {error}") from None
    return found


def _is_for_each_problem(option: str, value: Any) -> bool:
    """Whether a batch's option has one more dimension than a single problem's."""
    if option == "moved_mass" or not _masses.is_list(value):
        return _masses.is_list(value)
    if getattr(value, "ndim", 1) > 1:
        return True
    return any(_masses.is_list(item) or isinstance(item, Result) for item in value)


def _deal(options: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """The masses and the start among a batch's options, as those of each of its problems."""
    dealt: list[dict[str, Any]] = [{} for _ in range(count)]
    for option in _ARRAY_OPTIONS:
        values = options.get(option)
        if values is None:
            continue
        if not _is_for_each_problem(option, values):
            values = [values] * count
        if len(values) != count:
            what = "prices" if option == "start" else "masses"
            message = f"`{option}` has {what} for {len(values)} problems, but there are {count}"
            raise KmdError("bad_input", message)
        by_position = getattr(values, "iloc", values)
        for position, own in enumerate(dealt):
            own[option] = by_position[position]
    return dealt


def plain_arrays(given: Arrays) -> dict[str, Any]:
    """Those options as JSON has them."""
    return {
        option: numbers.item() if option == "moved_mass" else numbers.tolist()
        for option, numbers in given.items()
    }


def _by_label(option: str, numbers: Any, costs: Any) -> Any:
    """A Series of an option's numbers goes by its labels, if both it and the costs have some."""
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
