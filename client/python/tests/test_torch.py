"""The drop-ins for transport on torch's tensors, beside POT's."""

import numpy as np
import ot
import pytest

import kmd

torch = pytest.importorskip("torch", reason="tensors and gradients are tested only with torch")


def leaves(dtype=torch.float64):
    """Masses and costs that need gradients."""
    rng = np.random.default_rng(0)
    arrays = rng.dirichlet(np.ones(6)), rng.dirichlet(np.ones(8)), rng.random((6, 8))
    return [torch.tensor(array, dtype=dtype, requires_grad=True) for array in arrays]


def assert_alike(compute):
    torch.testing.assert_close(compute(kmd), compute(ot))


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32])
def test_the_total_has_pots_gradients(dtype):
    def compute(module):
        inputs = leaves(dtype)
        total, log = module.emd2(*inputs, return_matrix=True)
        (3 * total).backward()
        return total, log, [tensor.grad for tensor in inputs]

    assert_alike(compute)


def test_the_plan_is_a_tensor_with_no_gradient_as_in_pot():
    assert_alike(lambda module: module.emd(*leaves(), log=True))
    assert kmd.emd(*leaves()).requires_grad == ot.emd(*leaves()).requires_grad


@pytest.mark.parametrize("uniform", [[], torch.tensor([])])
def test_a_gradient_reaches_the_points_behind_the_costs(uniform):
    def compute(module):
        points = leaves(torch.float32)[2]
        total = module.emd2(uniform, uniform, torch.cdist(points[:2], points[2:]))
        return total, torch.autograd.grad(total, points)

    assert_alike(compute)


def test_numpys_masses_do_not_detach_the_costs():
    a, b, costs = leaves()
    total = kmd.emd2(a.detach().numpy(), b.tolist(), costs)
    torch.testing.assert_close(torch.autograd.grad(total, costs)[0], ot.emd(a, b, costs))


@pytest.mark.parametrize("layout", [torch.sparse_coo, torch.sparse_csr])
def test_sparse_costs_get_their_gradient(layout):
    def compute(module):
        a, b, costs = leaves()
        routes = costs * (costs > 0.1)
        # POT takes only one layout.
        routes = routes.to_sparse(layout=layout if module is kmd else torch.sparse_coo)
        total, log = module.emd2(a, b, routes, return_matrix=True)
        return total, log["G"].to_dense(), torch.autograd.grad(total, (a, b, costs))

    assert_alike(compute)


def test_each_column_of_b_gets_its_own_gradient():
    a, b, costs = leaves()
    targets = torch.stack([b, b.flip(0)], 1)
    for column, total in enumerate(kmd.emd2(a, targets, costs)):
        want = ot.emd2(a, targets[:, column], costs)
        gradients = [torch.autograd.grad(each, (a, targets, costs)) for each in (total, want)]
        torch.testing.assert_close(*gradients)


def test_wasserstein_distance_refuses_a_gradient_as_scipy_does():
    points = leaves()[2]
    with pytest.raises(RuntimeError, match="requires grad"):
        kmd.wasserstein_distance_nd(points, points.detach())
    assert kmd.wasserstein_distance_nd(points.detach(), points.detach()) == 0


def test_solve_takes_tensors_as_masses():
    a, b, costs = leaves()
    total = kmd.solve(costs, row_mass=a, col_mass=b).total
    assert total == pytest.approx(ot.emd2(a, b, costs).item())
    assert kmd.solve_batch([costs], row_mass=a[None], col_mass=b)[0].total == total
