"""Edits as the body that the library and the daemon take. docs/http.md has its binary form."""

import json
import struct
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._encode import to_json
from ._inputs import has_mask

_MAGIC = b"KMDE"
_VERSION = 1
_HEADER = struct.Struct("<4sIQ")
_FLOAT = np.dtype("<f8")
# Under this size float64 holds every integer.
_EXACT_INTEGERS = 2**53


def body(edits: Iterable[Mapping[str, Any]], changes: bool, forbidden: float) -> bytes:
    """The edits, with their rows and columns of costs as raw floats wherever that loses nothing.

    Other costs stay in the JSON, whose reader takes them exactly or says what is wrong with them.
    """
    members = []
    lines = []
    for edit in edits:
        line = _as_floats(edit.get("costs"), forbidden) if isinstance(edit, dict) else None
        if line is not None:
            lines.append(line.data)
            edit = {**edit, "cost_count": len(line)}
            del edit["costs"]
        members.append(edit)

    text = to_json({"edits": members, "changes": True} if changes else {"edits": members})
    if not lines:
        return text
    return b"".join([_HEADER.pack(_MAGIC, _VERSION, len(text)), text, *lines])


def is_binary(body: bytes) -> bool:
    """Whether a body has raw costs."""
    return body.startswith(_MAGIC)


def as_json(binary: bytes) -> bytes:
    """A binary body, with its costs back in its JSON."""
    _, _, json_bytes = _HEADER.unpack_from(binary)
    json_end = _HEADER.size + json_bytes
    request = json.loads(binary[_HEADER.size : json_end])
    costs = np.frombuffer(binary[json_end:], _FLOAT)
    for edit in request["edits"]:
        if "cost_count" in edit:
            edit["costs"], costs = np.split(costs, [edit.pop("cost_count")])
    return to_json(request)


def _as_floats(costs: Any, forbidden: float) -> NDArray[np.float64] | None:
    if isinstance(costs, np.ndarray):
        return _array_as_floats(costs, forbidden) if costs.ndim == 1 else None
    if isinstance(costs, list | tuple):
        return _list_as_floats(costs, forbidden)
    return None


def _array_as_floats(costs: NDArray[Any], forbidden: float) -> NDArray[np.float64] | None:
    kind = costs.dtype.kind
    if kind == "O":
        return _list_as_floats(costs.tolist(), forbidden)
    if kind not in "fiub":
        return None
    floats = np.ascontiguousarray(costs, _FLOAT)
    if kind != "f" and np.abs(floats).max(initial=0) >= _EXACT_INTEGERS:
        return None
    if type(costs) is not np.ndarray and has_mask(costs):
        return np.where(np.ma.getmaskarray(costs), forbidden, floats)
    return floats


def _list_as_floats(costs: Sequence[Any], forbidden: float) -> NDArray[np.float64] | None:
    floats = _packed(costs)
    if floats is None:
        floats = _packed([forbidden if cost is None else cost for cost in costs])
    if floats is None:
        return None
    large = np.isfinite(floats) & (np.abs(floats) >= _EXACT_INTEGERS)
    if large.any() and not all(isinstance(cost, float) for cost in compress(costs, large)):
        return None
    return floats


def _packed(numbers: Sequence[Any]) -> NDArray[np.float64] | None:
    """None if they are not all numbers. numpy takes longer, and would read a string as one."""
    try:
        return np.frombuffer(struct.pack(f"<{len(numbers)}d", *numbers), _FLOAT)
    except (struct.error, OverflowError):
        return None
