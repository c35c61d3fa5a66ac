"""torch's tensors, for the drop-ins that give them back. torch itself is never imported here."""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ._inputs import as_array, is_sparse


def is_tensor(value: Any) -> bool:
    """Whether value is torch's, which it cannot be unless the caller has imported torch."""
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.Tensor)


def is_sparse_tensor(value: Any) -> bool:
    """Whether value is torch's, in any of its sparse layouts."""
    return is_tensor(value) and value.layout != sys.modules["torch"].strided


def float64() -> Any:
    """torch's type of that name."""
    return sys.modules["torch"].float64


def to_numpy(tensor: Any) -> Any:
    """A tensor's numbers, from any device, as an array or a scipy sparse array."""
    tensor = tensor.detach().cpu()
    if not is_sparse_tensor(tensor):
        return as_array(tensor)
    entries = tensor.to_sparse_coo().coalesce()
    rows, cols = entries.indices().numpy()
    coo_array = import_module("scipy.sparse").coo_array
    return coo_array((as_array(entries.values()), (rows, cols)), shape=tuple(tensor.shape))


def from_numpy(numbers: Any, dtype: Any, device: Any) -> Any:
    """A tensor of a number, an array, or a scipy array in COO form."""
    torch = sys.modules["torch"]
    if not is_sparse(numbers):
        return torch.as_tensor(numbers, dtype=dtype, device=device)
    indices = np.stack([numbers.row, numbers.col])
    return torch.sparse_coo_tensor(
        indices, numbers.data, numbers.shape, dtype=dtype, device=device, check_invariants=True
    )


def needs_gradient(value: Any) -> bool:
    """Whether value is a tensor whose gradient is recorded. An empty one has none."""
    return is_tensor(value) and value.requires_grad and value.numel() > 0


def with_gradients(value: Any, gradients: Sequence[tuple[Any, Any]]) -> Any:
    """The tensor value as a function of others, each of which is given with its gradient."""
    inputs = []
    known = []
    for tensor, gradient in gradients:
        inputs.append(tensor.to_sparse_coo() if is_sparse_tensor(tensor) else tensor)
        known.append(from_numpy(gradient, tensor.dtype, tensor.device))
    return _known_gradients().apply(value, known, *inputs) if inputs else value


@cache
def _known_gradients() -> Any:
    """The class can be made only once torch is there."""
    function: Any = sys.modules["torch"].autograd.Function

    class KnownGradients(function):  # type: ignore[misc]
        @staticmethod
        def forward(context: Any, value: Any, gradients: list[Any], *_inputs: Any) -> Any:
            context.gradients = gradients
            return value.clone()

        @staticmethod
        def backward(context: Any, outer: Any) -> tuple[Any, ...]:
            chained = [gradient * outer.to(gradient.device) for gradient in context.gradients]
            return None, None, *chained

    return KnownGradients
