"""The trial function against formulas that are written out here."""

import pickle
import signal

import numpy as np
import pytest
from pytest import approx

import driftwalk


def coulomb(x):
    i, j = np.triu_indices(x.shape[1], 1)
    return (1 / np.linalg.norm(x[:, i] - x[:, j], axis=-1)).sum(axis=1)


def trap(omega):
    return lambda x: omega**2 / 2 * (x**2).sum(axis=(1, 2)) + coulomb(x)


def atom(charge):
    return lambda x: -charge * (1 / np.linalg.norm(x, axis=-1)).sum(axis=1) + coulomb(x)


def derivatives(psi, x, h=1e-3):
    """∇Ψ/Ψ and ∇²Ψ/Ψ to fourth order in h."""
    shifts = h * np.eye(x[0].size).reshape(-1, *x[0].shape)
    ratio = {k: np.exp(psi.log(x[:, None] + k * shifts) - psi.log(x)[:, None]).real
             for k in (-2, -1, 1, 2)}
    slope = (8 * (ratio[1] - ratio[-1]) - (ratio[2] - ratio[-2])) / (12 * h)
    curvature = (16 * (ratio[1] + ratio[-1]) - (ratio[2] + ratio[-2]) - 30) / (12 * h**2)
    return slope.reshape(x.shape), curvature.sum(axis=1)


@pytest.mark.parametrize("options, potential", [
    (dict(particles=6, omega=0.5), trap(0.5)),
    (dict(particles=3, trial="best"), trap(1)),
    (dict(particles=5, omega=0.3, angular_momentum=3, trial="best"), trap(0.3)),
    (dict(particles=4, dim=3, statistics="bosons"), trap(1)),
    (dict(system="atom", charge=4), atom(4))],
    ids=["dot", "best", "complex", "bosons", "beryllium"])
def test_finite_differences_of_the_logarithm_give_the_local_energy(options, potential):
    psi = driftwalk.optimize(**options, samples=1e3, max_iterations=2, seed=1).wavefunction()
    x = psi.sample(21, seed=1)
    slope, laplacian = derivatives(psi, x, 2e-4)
    assert psi.local_energy(x) == approx(potential(x) - laplacian / 2, abs=1e-4)
    assert psi.gradient(x) == approx(slope, abs=1e-6)


@pytest.mark.parametrize("command", [driftwalk.optimize, driftwalk.dmc])
def test_a_network_is_that_of_its_result(command):
    result = command(omega=0.3, trial="network", samples=4e4, seed=1)
    psi = pickle.loads(pickle.dumps(result.wavefunction()))
    x = psi.sample(2000, seed=1)
    plain = driftwalk.run(omega=0.3, trial="best", samples=1e3, alpha=result.parameters["alpha"],
                          beta=result.parameters["beta"],
                          coefficients=list(result.parameters.values())[2:]).wavefunction()
    assert psi.local_energy(x).std() < 0.7 * plain.local_energy(x).std()
    # The network's floats call for long steps, which must not straddle the cusp.
    x = x[coulomb(x) < 1][:20]
    slope, laplacian = derivatives(psi, x, 0.03)
    assert psi.local_energy(x) == approx(trap(0.3)(x) - laplacian / 2, abs=1e-3)
    assert psi.gradient(x) == approx(slope, abs=2e-5)


def test_the_logarithm_is_the_formulas():
    alpha, beta, omega = 0.9, 0.3, 0.5
    psi = driftwalk.run(alpha=alpha, beta=beta, omega=omega, samples=1e3).wavefunction()
    x = np.random.default_rng(1).normal(size=(5, 3, 2, 2))
    r = np.linalg.norm(x[..., 0, :] - x[..., 1, :], axis=-1)
    expected = -alpha * omega / 2 * (x**2).sum(axis=(2, 3)) + r / (1 + beta * r)
    assert psi.log(x) - psi.log(x[0, 0]) == approx(expected - expected[0, 0], abs=1e-12)
    assert psi.log(x[0, 0]).shape == () and psi.log(x[:0]).shape == (0, 3)


def test_spin_up_comes_first_and_an_exchange_turns_the_sign(best):
    psi = best.wavefunction()
    x = psi.sample(50, seed=1)
    assert (x.shape, psi.up) == ((50, 3, 2), 2)
    assert np.exp(psi.log(x[:, [1, 0, 2]]) - psi.log(x)) == approx(-1)
    assert np.abs(psi.log(x[:, [0, 2, 1]]).real - psi.log(x).real).min() > 1e-6


def test_samples_follow_the_square_of_psi_and_are_nearly_independent():
    psi = driftwalk.run(interaction="none", alpha=0.5, samples=1e3).wavefunction()
    x = psi.sample(64 * 500, seed=1).reshape(500, 64, 4)  # each coordinate is standard normal
    assert (x**2).mean() == approx(1, abs=4 * np.sqrt(2 / x.size))
    assert (x**4).mean() == approx(3, abs=4 * np.sqrt(96 / x.size))
    assert abs((x[1:] * x[:-1]).mean()) < 0.05
    assert np.array_equal(psi.sample(5, seed=1), x.reshape(-1, 2, 2)[:5])
    assert not np.array_equal(psi.sample(5), psi.sample(5))


def test_a_scan_and_a_dmc_job_give_the_parameters_that_they_found():
    x = np.random.default_rng(1).normal(size=(4, 2, 2))
    for result in (driftwalk.scan(alpha=(0.5, 1, 2), samples=1e4),
                   driftwalk.dmc(walkers=32, samples=1e4, time_step=0.1)):
        same = driftwalk.run(**result.parameters, samples=1e3)
        assert np.array_equal(result.wavefunction().log(x), same.wavefunction().log(x))


def test_a_point_on_a_node_or_in_a_hard_core_spoils_no_other(best):
    gas = driftwalk.run(statistics="bosons", particles=3, dim=3, interaction="hard-sphere",
                        hard_core=0.1, samples=1e3)
    for psi in (best.wavefunction(), gas.wavefunction()):
        x = psi.sample(20, seed=1)
        before = psi.log(x)
        x[0, 1] = x[0, 0]
        assert np.abs(np.exp(psi.log(x)[0])) < 1e-12
        assert np.array_equal(psi.log(x)[1:], before[1:])


def test_unlike_spins_may_touch():
    psi = driftwalk.run(alpha=1, samples=1e3).wavefunction()
    assert psi.log(np.ones((2, 2))) - psi.log(np.zeros((2, 2))) == approx(-2, abs=1e-12)


def test_bad_use(best):
    psi = best.wavefunction()
    for call, cause in [(lambda: psi.log(np.zeros((5, 2, 3))), r"\(\.\.\., 3, 2\)"),
                        (lambda: psi.log(np.full((3, 2), np.nan)), "not finite"),
                        (lambda: psi.sample(-1), "count"), (lambda: psi.sample(1, seed=-1), "seed"),
                        (driftwalk.optimize(max_time=0.001).wavefunction, "has no parameters.ini")]:
        with pytest.raises(driftwalk.InputError, match=cause):
            call()


def test_a_signal_ends_the_sampling(best):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    psi = best.wavefunction()
    with pytest.raises(KeyboardInterrupt):
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        psi.sample(64, spacing=10**12)
    signal.signal(signal.SIGALRM, previous)
