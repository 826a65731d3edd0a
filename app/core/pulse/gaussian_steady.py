"""The steady fit: neighbouring cycles share one solution, and each is refined near it.

Nothing here searches among solutions. Each step descends from a start that changes smoothly with
the pulse, so a small change in the pulse seldom leads into another valley.

The typical pulse is stretched because a pull towards a fixed one shrinks a difference between
groups, most in W3. Holding cycles near a searched fit of their mean would steady each block of ten,
but whole blocks would still hop between solutions.
"""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.settings import CYCLES

_SHARED_POINTS = 100
"""The shared solution is found on this many points, whatever the cycles have."""

# H1..H3, W1..W3 and C1..C3 of a finger pulse, in shares of its height and length.
_TYPICAL = np.array([0.55, 0.65, 0.45, 0.12, 0.2, 0.39, 0.15, 0.275, 0.52])
_BETWEEN_PEOPLE = np.array([0.15, 0.15, 0.15, 0.05, 0.07, 0.15, 0.05, 0.07, 0.15])
_BETWEEN_CYCLES = np.array([0.15, 0.15, 0.15, 0.05, 0.07, 0.1, 0.05, 0.07, 0.1])

# With a pull of s, a parameter that is one spread away costs as much as an RMS error of s.
_TRIAL_PULL = 0.0005
_PULL_PER_ERROR = 0.7
_STRONGEST_PULL = 0.004
_CYCLE_PULL = 0.012
_FOLLOWED = 0.5
"""How much of a cycle's own stretch, against its neighbours', moves the values it is pulled to."""


def neighbourhoods(runs: Ints) -> Ints:
    """Shape (k, 2): the first of the ten cycles around each cycle, and the one after the last.

    `runs` numbers the cycles that belong together, in rising order. At a run's ends the ten move
    inwards, so all cycles of a run of ten or fewer have the same neighbourhood.
    """
    run_first, run_stop = np.searchsorted(runs, runs), np.searchsorted(runs, runs, "right")
    first = np.maximum(np.minimum(np.arange(len(runs)) - CYCLES // 2, run_stop - CYCLES), run_first)
    return np.stack([first, np.minimum(first + CYCLES, run_stop)], axis=1)


def fit_steadily(cycles: Floats, around: Ints, rows: slice, bounds: Floats) -> Floats:
    """As the kernel's `fit`, for some `rows` of the cycles. `around` is their `neighbourhoods`."""
    from .gaussian_kernel import fit
    from .gaussian_steady_kernel import mean_cycles, stretch_typical

    around, points = around[rows], cycles.shape[1]
    few = min(points, _SHARED_POINTS)
    new = np.diff(around[:, 0], prepend=-1) > 0
    shared_by = np.cumsum(new) - 1
    means = mean_cycles(cycles, around[new], few)
    typical = stretch_typical(means, _TYPICAL)

    # The better three waves can fit the mean, the less it is pulled: not at all if exactly.
    few_bounds = _in_points(_in_shares(bounds, points), few)
    trial_pulls = _pulls(typical, _TRIAL_PULL / _BETWEEN_PEOPLE, few)
    error = np.sqrt(np.abs(fit(means, few_bounds, trial_pulls)[:, 9:10]) / few)
    strength = np.minimum(_PULL_PER_ERROR * error, _STRONGEST_PULL)
    shared = fit(means, few_bounds, _pulls(typical, strength / _BETWEEN_PEOPLE, few))

    alone = np.arange(len(cycles))[rows, None] + np.arange(2)
    own = stretch_typical(mean_cycles(cycles, alone, few), _TYPICAL)
    aims = _in_shares(shared[shared_by, :9], few) * (own / typical[shared_by]) ** _FOLLOWED
    pulls = _pulls(aims, _CYCLE_PULL / _BETWEEN_CYCLES, points)
    return fit(cycles[rows], bounds, pulls)


_IS_LENGTH, _IS_POSITION = np.repeat([[0, 1, 1], [0, 0, 1]], 3, axis=1)


def _in_points(shares: Floats, points: int) -> Floats:
    return np.asarray(shares * (points - 1) ** _IS_LENGTH + _IS_POSITION)


def _in_shares(parameters: Floats, points: int) -> Floats:
    return np.asarray((parameters - _IS_POSITION) / (points - 1) ** _IS_LENGTH)


def _pulls(aims: Floats, per_share: Floats, points: int) -> Floats:
    """As the kernel takes them, from aims in shares and the cost of a distance in shares."""
    pulls = np.empty((len(aims), 2, 9))
    pulls[:, 0] = _in_points(aims, points)
    pulls[:, 1] = (per_share / (points - 1) ** _IS_LENGTH) ** 2
    return pulls
