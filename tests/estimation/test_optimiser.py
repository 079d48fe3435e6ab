import numpy as np
import pytest
from scipy import optimize

from otolith.estimation.optimiser import hessian, minimise

WIDE = np.full(6, 10.0)


def rosenbrock(point):
    return optimize.rosen(point), optimize.rosen_der(point)


def test_rosenbrock_s_valley():
    found = minimise(rosenbrock, np.zeros(6), -WIDE, WIDE, 1e-8, 2000)
    assert found.status == "converged"
    np.testing.assert_allclose(found.point, 1, atol=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_badly_conditioned_least_squares_within_bounds(seed):
    random = np.random.default_rng(seed)
    matrix = np.geomspace(0.1, 1e3, 12)[:, None] * np.linalg.qr(random.normal(size=(12, 12)))[0]
    target, bound = matrix @ random.normal(size=12), np.ones(12)

    def objective(point):
        residuals = matrix @ point - target
        return residuals @ residuals / 2, matrix.T @ residuals

    found = minimise(objective, np.zeros(12), -bound, bound, 1e-6, 2000)
    assert found.status == "converged"
    expected = optimize.lsq_linear(matrix, target, (-1, 1), method="bvls", tol=1e-14, max_iter=1000).x
    np.testing.assert_allclose(found.point, expected, atol=1e-3)


def test_it_steps_back_from_where_the_objective_is_undefined():
    def barrier(point):
        return (np.sum(20 * point - np.log(point)), 20 - 1 / point) if (point > 0).all() else (np.nan, point * np.nan)

    np.testing.assert_allclose(minimise(barrier, np.full(6, 0.7), -WIDE, WIDE, 1e-8, 500).point, 0.05)


@pytest.mark.parametrize(
    ("objective", "steps", "status"),
    [
        (rosenbrock, 2, "out of steps"),
        (lambda point: (np.nan, point), 100, "not finite"),
        (lambda point: (point @ point, np.ones(6)), 500, "stalled"),
    ],
)
def test_a_failure_is_never_called_convergence(objective, steps, status):
    assert minimise(objective, np.zeros(6), -WIDE, WIDE, 1e-8, steps).status == status


def test_hessian_by_differences():
    point = np.linspace(-1, 1, 6)
    np.testing.assert_allclose(hessian(rosenbrock, point, WIDE), optimize.rosen_hess(point), atol=1e-5)
