"""Faults that appear when a newer Python built the extension, as scripts/test-wheel arranges."""

import sys

import numpy as np
import pytest

from kmd._library import native

CALLS = 1000


@pytest.mark.parametrize(
    "call",
    [
        lambda: native.assign([[1]], False),
        lambda: native.assign(np.full((2, 2), np.inf), False),
        lambda: native.assign_all(([[1]],), False),
        lambda: native.partners([[1]], 1.0),
        lambda: native.transport([[1]], [1], [1], True),
        lambda: native.transport(np.full((1, 1), np.inf), np.ones(1), np.ones(1), True),
        lambda: native.check(""),
        lambda: native.live_close("unknown"),
        native.loaded,
        native.preferred,
    ],
)
def test_constants_are_returned_with_a_reference(call):
    assert native.loaded()
    constants = (None, True, False)
    before = [sys.getrefcount(constant) for constant in constants]
    for _ in range(CALLS):
        call()
    after = [sys.getrefcount(constant) for constant in constants]
    # The interpreter's own use of them moves the counts a little.
    assert after == pytest.approx(before, abs=CALLS // 2)
