"""The polish on Gauss nodes must give what the polish on all points gives."""

import numpy as np
import pytest

from pulsewake.core.pulse import gaussian_kernel
from pulsewake.core.pulse.gaussian import fit_cycles, waves
from pulsewake.core.pulse.gaussian_nodes import gauss_nodes
from support import scipy_fit


def synthetic_cycles(points):
    """Noisy pulses whose first wave runs from far too narrow for the nodes to broad."""
    generator = np.random.default_rng(3)
    cycles = []
    for width in np.geomspace(0.005, 0.18, 101):
        shares = [width, 0.23, 0.38, 0.15, 0.3, 0.55] * generator.uniform(0.9, 1.1, 6)
        cycles.append(waves([0.6, 0.6, 0.4, *shares * points], points).sum(axis=0))
    return cycles + generator.normal(0, 0.01, (len(cycles), points))


def assert_the_nodes_change_nothing(cycles, method, monkeypatch):
    fits = fit_cycles(cycles, method)
    none = gaussian_kernel._node_grid(10)
    monkeypatch.setattr(gaussian_kernel, "_node_grid", lambda _: none)
    expected = fit_cycles(cycles, method)

    assert (fits.parameters != expected.parameters).any(), "the nodes were not used"
    np.testing.assert_allclose(fits.parameters, expected.parameters, rtol=1e-7)
    np.testing.assert_allclose(fits.squared_error, expected.squared_error, rtol=1e-8)


@pytest.mark.parametrize("points", [48, 125, 1250])
def test_the_nodes_keep_the_squared_error_of_a_polynomial(points):
    nodes, basis = gauss_nodes(points, 24)
    generator = np.random.default_rng(0)
    model = np.polynomial.Legendre(generator.normal(size=24), domain=(1, points))
    values = generator.normal(size=points)

    at_nodes = values @ basis
    rest = values @ values - at_nodes @ at_nodes
    error = np.sum((at_nodes - basis.sum(axis=0) * model(nodes)) ** 2) + rest

    assert error == pytest.approx(np.sum((values - model(np.arange(1, points + 1))) ** 2), 1e-11)


@pytest.mark.parametrize("method", ["free", "steady"])
@pytest.mark.parametrize("points", [384, 391, 500, 1000, 1007, 5001])
def test_the_nodes_change_no_fit_of_any_length_or_width(points, method, monkeypatch):
    assert_the_nodes_change_nothing(synthetic_cycles(points), method, monkeypatch)


@pytest.mark.parametrize("method", ["free", "steady"])
def test_the_nodes_change_no_fit_of_a_real_cycle(shared, method, monkeypatch):
    cycles = scipy_fit.nox_cycles(shared / "data", 130)
    assert_the_nodes_change_nothing(cycles, method, monkeypatch)


def test_no_digit_of_a_long_cycle_depends_on_the_cycles_beside_it():
    cycles = np.random.default_rng(0).permutation(synthetic_cycles(1003))
    alone = [fit_cycles([cycle]).parameters[0] for cycle in cycles]
    np.testing.assert_array_equal(fit_cycles(cycles).parameters, alone)
