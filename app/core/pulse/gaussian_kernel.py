"""The compiled search for the three Gaussians that fit a cycle best.

One bounded Levenberg-Marquardt solver works on many lanes at once. During the search each lane
holds another start, on a coarse copy of a cycle. During the polish all lanes hold the same
solution and share the cycle's points among them. The search only has to find the right valleys, so
it runs in single precision, where there are lanes for two cycles: the even ones and the odd ones.
Neither has any effect on the other. Every reported digit comes from the polish.

A solution is a row of ten numbers: H1..H3, W1..W3, C1..C3 and its squared error. A pull has shape
(2, 9): a value for each parameter, and the weight with which its squared distance from that value
is added to the squared error at each point. The free fit has none, which is shape (0, 9).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled import inlined, kernel
from ..model.arrays import Floats
from .gaussian_lanes import (
    LANES,
    add_products,
    anywhere,
    bell,
    clip,
    first_lane,
    load,
    spread,
    store,
    total,
    where,
)
from .gaussian_nodes import gauss_nodes
from .gaussian_starts import STARTS


class Grid(NamedTuple):
    """Points that stand for a cycle, as rows of lanes."""

    positions: Floats
    values: Floats
    weights: Floats
    """The model is multiplied by these; the values already are. The search leaves them out."""


class Schedule(NamedTuple):
    """How far one descent goes. A gain is the share of the squared error a step promises."""

    most_steps: int
    first_damping: float
    newton_gain: float
    """Under this gain, steps use the exact second derivatives. JᵀJ alone crawls along the flat
    valleys of real pulses, but is the safer guide far from an optimum."""
    settled_gain: float


_SCOUT = Schedule(most_steps=6, first_damping=0.5, newton_gain=0.0, settled_gain=1e-3)
_PURSUE = Schedule(most_steps=40, first_damping=1e-3, newton_gain=0.1, settled_gain=1e-4)
_POLISH = Schedule(most_steps=200, first_damping=1e-4, newton_gain=1.0, settled_gain=1e-8)
# A long descent through a flat valley magnifies the least difference, so it is left to all points.
_POLISH_ON_NODES = _POLISH._replace(most_steps=6)

_COARSE_POINTS = 40
_PAIR = 2  # cycles in one search. Their solutions take turns in the rows, as they do in the lanes
# The polish of a long cycle takes three rows of Gauss nodes for each of its eight stretches.
_STRETCHES, _NODES = 8, 3 * LANES
_NARROW = 0.06  # of the cycle. The nodes do not do for a wave that is narrower
# The coarse copy can rank solutions wrongly, so each one this near to the best is polished too.
_RIVAL_RATIO = 1.2
_RIVAL_SLACK = 1e-4
_ERROR = 9  # the column of a solution that holds its squared error
_FAR = 1e15  # a position that no wave reaches, and an error that no solution has
# ((n - C) / W)² beyond which a wave is held at 1e-26, or 1e-8: clear of slow subnormal numbers.
_REACH, _SINGLE_REACH = 30.0, 9.0

# The sums over a cycle's points. First comes the lower triangle of [J r]ᵀ[J r], row by row, where
# J is the Jacobian and r the cycle minus the model. With u = (n - C) / W and g = exp(-2 u²), the
# columns of J are g, g u² and g u: those of W and C lack a factor 4 H / W, put back in the step.
_GRADIENT = 45  # Jᵀr
_SQUARES = 54  # rᵀr
_MOMENTS = 55  # r g u³ and r g u⁴ of each wave
_SUM_COUNT = 61

# The first row of each part of the solver's workspace.
_NOW = 0
_TRIAL = 9
_STEP = 18
_SCRATCH = 27
_SUMS = 36
_TRIAL_SUMS = _SUMS + _SUM_COUNT
_MATRIX = _TRIAL_SUMS + _SUM_COUNT
_PULLED = _MATRIX + 45  # the part of Jᵀr that comes from the pull
_TERMS = _PULLED + 9
_BLOCK = 40  # rows of a grid whose terms fit in the processor's first cache
_WORK_ROWS = _TERMS + 10 * _BLOCK


@kernel
def _set_scales(work: Floats) -> None:
    for wave in range(3):
        store(work, _SCRATCH + wave, 1.0 / load(work, _TRIAL + 3 + wave))


@kernel
def _offset(work: Floats, wave: int, position: Any) -> Any:
    """u of a trial wave, after `_set_scales`."""
    return (position - load(work, _TRIAL + 6 + wave)) * load(work, _SCRATCH + wave)


@kernel
def _square(work: Floats, offset: Any) -> Any:
    square, reach = offset * offset, _REACH if work.itemsize == 8 else _SINGLE_REACH
    return where(square < reach, square, reach)


@kernel
def _shape(square: Any, weights: Floats, row: int) -> Any:
    return bell(square) * load(weights, row) if weights.itemsize == 8 else bell(square)


@kernel
def _errors(work: Floats, grid: Grid) -> tuple[Any, Any]:
    """Each lane's sums of the squared and of the absolute errors of the trial parameters."""
    positions, values, weights = grid
    _set_scales(work)
    squares = sizes = spread(0.0, work)
    for row in range(len(values)):
        position, residual = load(positions, row), load(values, row)
        for wave in range(3):
            shape = _shape(_square(work, _offset(work, wave, position)), weights, row)
            residual = residual - load(work, _TRIAL + wave) * shape
        squares = squares + residual * residual
        sizes = sizes + where(residual, residual, 0.0 - residual)
    return squares, sizes


@kernel
def _evaluate(work: Floats, grid: Grid, with_moments: bool) -> None:
    """The sums of the trial parameters, in short loops whose numbers fit in registers."""
    positions, values, weights = grid
    _set_scales(work)
    for i in range(_MOMENTS, _SUM_COUNT):
        store(work, _TRIAL_SUMS + i, spread(0.0, work))
    for first in range(0, len(values), _BLOCK):
        count = min(_BLOCK, len(values) - first)
        for row in range(count):
            terms = _TERMS + 10 * row
            position, residual = load(positions, first + row), load(values, first + row)
            for wave in range(3):
                offset = _offset(work, wave, position)
                square = _square(work, offset)
                shape = _shape(square, weights, first + row)
                residual = residual - load(work, _TRIAL + wave) * shape
                store(work, terms + wave, shape)
                store(work, terms + 3 + wave, shape * square)
                store(work, terms + 6 + wave, shape * offset)
            store(work, terms + 9, residual)
        add_products(work, _TRIAL_SUMS, _TERMS, count, first == 0)
        for wave in range(3 if with_moments else 0):
            moments = _TRIAL_SUMS + _MOMENTS + 2 * wave
            third, fourth = load(work, moments), load(work, moments + 1)
            for row in range(count):
                terms = _TERMS + 10 * row
                offset = _offset(work, wave, load(positions, first + row))
                cube = load(work, terms + 9) * load(work, terms + 3 + wave) * offset
                third, fourth = third + cube, fourth + cube * offset
            store(work, moments, (third, fourth))


@kernel
def _add_pull(work: Floats, pull: Floats, points: float, at: int, sums: int) -> None:
    """Add the pull on the parameters in the rows from `at` to the `sums` (none if it is -1)."""
    for i in range(9):
        unit = spread(1.0, work)
        if i >= 3:
            unit = load(work, at + 3 + i % 3) / (4.0 * load(work, at + i % 3))
        weight, distance = points * pull[1, i], pull[0, i] - load(work, at + i)
        store(work, _PULLED + i, weight * distance * unit)
        if sums >= 0:
            diagonal, gradient = sums + i * (i + 3) // 2, sums + _GRADIENT + i
            store(work, diagonal, load(work, diagonal) + weight * unit * unit)
            store(work, gradient, load(work, gradient) + load(work, _PULLED + i))
            store(work, sums + _SQUARES, load(work, sums + _SQUARES) + weight * distance * distance)


@kernel
def _fill_matrix(work: Floats, damping: Any, newton: Any) -> None:
    """Damped JᵀJ or, in the lanes where `newton` is 1, the damped exact Hessian."""
    for i in range(45):
        store(work, _MATRIX + i, load(work, _SUMS + i))
    for i in range(9):
        diagonal = _MATRIX + i * (i + 3) // 2
        store(work, diagonal, load(work, diagonal) * (1.0 + damping) + 1e-30)
    for wave in range(3):
        weight = newton / load(work, _NOW + wave)
        zeroth = load(work, _SUMS + _GRADIENT + wave) - load(work, _PULLED + wave)
        first = load(work, _SUMS + _GRADIENT + 6 + wave) - load(work, _PULLED + 6 + wave)
        second = load(work, _SUMS + _GRADIENT + 3 + wave) - load(work, _PULLED + 3 + wave)
        third = load(work, _SUMS + _MOMENTS + 2 * wave)
        fourth = load(work, _SUMS + _MOMENTS + 2 * wave + 1)
        width_row = _MATRIX + (3 + wave) * (4 + wave) // 2 + wave
        centre_row = _MATRIX + (6 + wave) * (7 + wave) // 2 + wave
        for row, curvature in (
            (width_row, second),  # by W and H
            (width_row + 3, fourth - 0.75 * second),  # by W twice
            (centre_row, first),  # by C and H
            (centre_row + 3, third - 0.5 * first),  # by C and W
            (centre_row + 6, second - 0.25 * zeroth),  # by C twice
        ):
            store(work, row, load(work, row) - weight * curvature)


@kernel
def _solve(work: Floats, bounds: Floats) -> Any:
    """Solve matrix · step = Jᵀr by LDLᵀ. Returns the number of negative pivots in each lane.

    A parameter on a bound stays there while the gradient pushes it outwards.
    """
    negative = spread(0.0, work)
    for i in range(9):
        row = _MATRIX + i * (i + 1) // 2
        value, gradient = load(work, _NOW + i), load(work, _SUMS + _GRADIENT + i)
        free = where(gradient, value < bounds[1, i], bounds[0, i] < value)
        pivot = load(work, row + i)
        for j in range(i):
            above = _MATRIX + j * (j + 1) // 2
            entry = load(work, row + j)
            for k in range(j):
                entry = entry - load(work, _SCRATCH + k) * load(work, above + k)
            factor = entry * load(work, above + j)
            store(work, _SCRATCH + j, entry)
            store(work, row + j, factor)
            pivot = pivot - entry * factor
            gradient = gradient - factor * load(work, _STEP + j)
        negative = negative + free * (pivot < 0.0)
        store(work, row + i, where(free, 1.0 / pivot, 0.0))
        store(work, _STEP + i, gradient)
    for i in range(8, -1, -1):
        step = load(work, _STEP + i) * load(work, _MATRIX + i * (i + 3) // 2)
        for j in range(i + 1, 9):
            step = step - load(work, _MATRIX + j * (j + 1) // 2 + i) * load(work, _STEP + j)
        store(work, _STEP + i, step)
    return negative


@kernel
def _take_step(work: Floats, damping: Any) -> Any:
    """Set the trial parameters. Returns the fall in squared error that the step promises."""
    for wave in range(3):
        height, width = load(work, _NOW + wave), load(work, _NOW + 3 + wave)
        unit = width / (4.0 * height)
        # Without these limits a faint wave would leap far beyond where its derivatives hold.
        widen = clip(load(work, _STEP + 3 + wave) * unit, width * -0.5, width)
        shift = clip(load(work, _STEP + 6 + wave) * unit, width * -0.5, width * 0.5)
        store(work, _TRIAL + wave, clip(height + load(work, _STEP + wave), height * 0.2, 1.0))
        store(work, _TRIAL + 3 + wave, width + widen)
        store(work, _TRIAL + 6 + wave, load(work, _NOW + 6 + wave) + shift)
    promised = spread(0.0, work)
    for i in range(9):
        step = load(work, _STEP + i)
        damped = damping * load(work, _SUMS + i * (i + 3) // 2) * step
        promised = promised + step * (load(work, _SUMS + _GRADIENT + i) + damped)
    return promised


@kernel
def _set_trial(work: Floats, solutions: Floats) -> None:
    """From one solution for each lane, or one for all."""
    for i in range(9):
        store(work, _TRIAL + i, spread(solutions[0, i], work))
        for lane in range(1, len(solutions)):
            work[_TRIAL + i, lane] = solutions[lane, i]


@kernel
def _descend(
    solutions: Floats, grid: Grid, bounds: Floats, pull: Floats, plan: Schedule, work: Floats
) -> bool:
    """Improve, in place, one solution for each lane or one for all. Returns whether all settled."""
    _set_trial(work, solutions)
    points = bounds[1, 8]
    damping, unsettled = spread(plan.first_damping, work), spread(1.0, work)
    promised, error = spread(0.0, work), spread(math.inf, work)
    for steps in range(plan.most_steps + 1):
        for i in range(9):
            store(work, _TRIAL + i, clip(load(work, _TRIAL + i), bounds[0, i], bounds[1, i]))
        if steps < plan.most_steps:
            _evaluate(work, grid, plan.newton_gain > 0)
        else:  # no step follows, so only the error counts
            store(work, _TRIAL_SUMS + _SQUARES, _errors(work, grid)[0])
        if len(solutions) == 1:
            for i in range(_SUM_COUNT):
                store(work, _TRIAL_SUMS + i, total(load(work, _TRIAL_SUMS + i)))
        if len(pull):
            _add_pull(work, pull, points, _TRIAL, _TRIAL_SUMS)
        fall = where(unsettled, error - load(work, _TRIAL_SUMS + _SQUARES), 0.0)
        for i in range(9):
            store(work, _NOW + i, where(fall, load(work, _TRIAL + i), load(work, _NOW + i)))
        for i in range(_SUM_COUNT):
            store(work, _SUMS + i, where(fall, load(work, _TRIAL_SUMS + i), load(work, _SUMS + i)))
        error = load(work, _SUMS + _SQUARES)
        if steps == plan.most_steps:
            break
        # The better the promise was kept, the less damping.
        trust = 2.0 * fall / promised - 1.0
        change = where(fall, clip(1.0 - trust * trust * trust, 0.2, 2.0), 6.0)
        damping = clip(damping * change, 1e-12, 1e10)
        newton = promised < plan.newton_gain * error
        if len(pull):
            _add_pull(work, pull, points, _NOW, -1)
        _fill_matrix(work, damping, newton)
        negative = _solve(work, bounds)
        if anywhere(negative * newton * unsettled):  # a Newton step would head for a saddle
            _fill_matrix(work, damping, where(negative, 0.0, newton))
            _solve(work, bounds)
        promised = _take_step(work, damping)
        # A cycle whose lanes have all settled stays as it is while the other goes on.
        unsettled = where(unsettled, total(plan.settled_gain * error + 1e-17 < promised), 0.0)
        if not anywhere(unsettled):
            break
    for lane in range(len(solutions)):
        for i in range(9):
            solutions[lane, i] = work[_NOW + i, lane]
        solutions[lane, _ERROR] = work[_SUMS + _SQUARES, lane]
    return not anywhere(unsettled)


@kernel
def _fill_fine(cycle: Floats, fine: Grid) -> None:
    values = fine.values.reshape(-1)
    for point in range(len(cycle)):
        values[point] = cycle[point]


@kernel
def _fill_nodes(cycle: Floats, fine: Grid, basis: Floats, nodes: Grid) -> None:
    """Three rows for each stretch. The last row takes the points left over, and the rest."""
    length, values = len(basis) // 3, nodes.values
    for stretch in range(_STRETCHES):
        first = second = third = spread(0.0, values)
        for point in range(length):
            value = cycle[np.uint64(stretch * length + point)]
            first = first + value * load(basis, 3 * point)
            second = second + value * load(basis, 3 * point + 1)
            third = third + value * load(basis, 3 * point + 2)
        store(values, 3 * stretch, (first, second, third))
    for lane in range(len(cycle) % _STRETCHES):
        values[-1, lane] = cycle[_STRETCHES * length + lane]
    values[-1, -1] = 0.0
    values[-1, -1] = math.sqrt(max(_sum_of_squares(fine.values) - _sum_of_squares(values), 0.0))


@kernel
def _sum_of_squares(values: Floats) -> float:
    squares = spread(0.0, values)
    for row in range(len(values)):
        squares = squares + load(values, row) * load(values, row)
    summed: float = first_lane(total(squares))
    return summed


@kernel
def _fill_coarse(cycle: Floats, side: int, coarse: Grid, areas: Floats) -> None:
    """Put the means of equal stretches, and the area up to each, in one cycle's lanes."""
    positions, values, _ = coarse
    first, area = 0, 0.0
    for row in range(len(values)):
        stop = (row + 1) * len(cycle) // len(values)
        summed = 0.0
        for point in range(np.uint64(first), np.uint64(stop)):  # unsigned indices need no check
            summed += cycle[point]
        mean = np.float32(summed / (stop - first))
        area += np.float64(abs(mean))
        store(positions, row, spread((first + stop + 1) / 2, positions))
        for start in range(LANES):
            values[row, _PAIR * start + side], areas[row, _PAIR * start + side] = mean, area
        first = stop


@kernel
def _place_starts(
    starts: Floats, positions: Floats, areas: Floats, solutions: Floats, work: Floats
) -> None:
    """Give each wave of each start the centre, spread and size of its share of the area."""
    whole, spacing = load(areas, len(areas) - 1), positions[1, 0] - positions[0, 0]
    for group in range(len(starts) // 9):
        for wave in range(3):
            shares = 9 * group + 3 * wave
            low, high = load(starts, shares) * whole, load(starts, shares + 1) * whole
            area = moment = second_moment = spread(0.0, work)
            reached = low
            for row in range(len(areas)):
                before, reached = reached, clip(load(areas, row), low, high)
                part, position = reached - before, load(positions, row)
                area = area + part
                moment = moment + part * position
                second_moment = second_moment + part * position * position
            centre = moment / area
            variance = clip(second_moment / area - centre * centre, 0.0, _FAR)
            store(work, _SCRATCH, (area, centre, variance))
            for lane in range(_PAIR * LANES):
                start = group * _PAIR * LANES + lane
                # Wider than 2 SD, since the waves overlap where their stretches do not.
                width = 2.8 * math.sqrt(work[_SCRATCH + 2, lane] + spacing * spacing / 6)
                size = starts[shares + 2, lane] * work[_SCRATCH, lane] * spacing
                solutions[start, wave] = size / (width * math.sqrt(math.pi / 2))
                solutions[start, 3 + wave] = width
                solutions[start, 6 + wave] = work[_SCRATCH + 1, lane]


@kernel
def _order_waves(solutions: Floats) -> None:
    for row in range(len(solutions)):
        for wave in (0, 1, 0):
            if solutions[row, 6 + wave] > solutions[row, 7 + wave]:
                for i in range(wave, 9, 3):
                    solutions[row, i], solutions[row, i + 1] = (
                        solutions[row, i + 1],
                        solutions[row, i],
                    )


@kernel
def _bring_best_forward(solutions: Floats) -> None:
    """Swap the first row with the best of its cycle, and rule out the doubles of that one."""
    best, least = 0, solutions[0, _ERROR]
    for row in range(_PAIR, len(solutions), _PAIR):
        if solutions[row, _ERROR] < least:
            best, least = row, solutions[row, _ERROR]
    for i in range(10):
        solutions[0, i], solutions[best, i] = solutions[best, i], solutions[0, i]
    for row in range(_PAIR, len(solutions), _PAIR):
        differs = False
        for i in range(3, 9):
            differs |= abs(solutions[row, i] - solutions[0, i]) > 0.07 * solutions[0, 3 + i % 3]
        solutions[row, _ERROR] += 0.0 if differs else _FAR


@inlined
def _search(solutions: Floats, coarse: Grid, bounds: Floats, pull: Floats, work: Floats) -> None:
    """Follow the starts of two cycles, and leave the best eight of each in the first rows."""
    lanes = _PAIR * LANES
    for first in range(0, len(solutions), lanes):
        _descend(solutions[first : first + lanes], coarse, bounds, pull, _SCOUT, work)
    _order_waves(solutions)
    for row in range(lanes):
        _bring_best_forward(solutions[row:])
    _descend(solutions[:lanes], coarse, bounds, pull, _PURSUE, work)
    _order_waves(solutions[:lanes])


@kernel
def _rivals(found: Floats) -> Floats:
    """The rows from the first to its cycle's last solution that is worth a polish, best first."""
    row, limit = 0, math.inf
    while row < len(found):
        _bring_best_forward(found[row:])
        if found[row, _ERROR] > limit:
            break
        limit = min(limit, _RIVAL_RATIO * found[row, _ERROR] + _RIVAL_SLACK)
        row += _PAIR
    return found[: row - _PAIR + 1]


@kernel
def _is_broad(solution: Floats, points: float) -> bool:
    narrowest: float = min(solution[0, 3], solution[0, 4], solution[0, 5])
    return narrowest > _NARROW * points


@inlined
def _polish(
    rivals: Floats, fine: Grid, nodes: Grid, bounds: Floats, pull: Floats, work: Floats
) -> None:
    """Leave the best result in the first row. The nodes are tried where no close call is due."""
    if len(nodes.values) and len(rivals) == 1 and _is_broad(rivals, bounds[1, 8]):
        start = rivals.copy()
        settled = _descend(rivals, nodes, bounds, pull, _POLISH_ON_NODES, work)
        if settled and _is_broad(rivals, bounds[1, 8]):
            return
        for i in range(9):
            rivals[0, i] = start[0, i]
    for row in range(0, len(rivals), _PAIR):
        _descend(rivals[row : row + 1], fine, bounds, pull, _POLISH, work)
    _bring_best_forward(rivals)


@kernel
def _fit_each(
    cycles: Floats,
    bounds: Floats,
    pulls: Floats,
    starts: Floats,
    coarse: Grid,
    areas: Floats,
    fine: Grid,
    nodes: Grid,
    basis: Floats,
    solutions: Floats,
    coarse_work: Floats,
    fine_work: Floats,
    results: Floats,
) -> None:
    for index in range(len(cycles)):
        pull, side = pulls[index], index % _PAIR
        if len(pull):
            rivals = solutions[:1]
            for i in range(9):
                rivals[0, i] = pull[0, i]
        else:
            if side == 0:
                for each in range(_PAIR):  # a last cycle without a partner takes both sides
                    _fill_coarse(cycles[min(index + each, len(cycles) - 1)], each, coarse, areas)
                _place_starts(starts, coarse.positions, areas, solutions, coarse_work)
                _search(solutions, coarse, bounds, pull, coarse_work)
            rivals = _rivals(solutions[side : _PAIR * LANES])
        _fill_fine(cycles[index], fine)
        if len(basis):
            _fill_nodes(cycles[index], fine, basis, nodes)
        _polish(rivals, fine, nodes, bounds, pull, fine_work)
        best = rivals[:1]
        _order_waves(best)
        _set_trial(fine_work, best)
        squares, sizes = _errors(fine_work, fine)
        for i in range(9):
            results[index, i] = best[0, i]
        results[index, 9] = first_lane(total(squares))
        results[index, 10] = first_lane(total(sizes))


def _rows(count: int, kind: type = np.float64) -> Floats:
    """Zeros of shape (count, lanes), placed so that no row straddles two cache lines."""
    lanes = LANES if kind is np.float64 else _PAIR * LANES
    memory: Floats = np.zeros((count + 1) * lanes, kind)
    first = -memory.ctypes.data // memory.itemsize % lanes
    return memory[first : first + count * lanes].reshape(count, lanes)


def _grid(positions: Floats) -> Grid:
    """In double precision, with weights of 1 and no values so far."""
    grid = Grid(*(_rows(math.ceil(len(positions) / LANES)) for _ in Grid._fields))
    grid.positions[:] = _FAR  # so that unused lanes add nothing to any sum
    grid.positions.reshape(-1)[: len(positions)] = positions
    grid.weights[:] = 1.0
    return grid


def _node_grid(points: int) -> tuple[Grid, Floats]:
    """The nodes of a cycle and the rows of a stretch's basis. A short cycle has none."""
    length = points // _STRETCHES
    if length < 2 * _NODES:
        return _grid(np.empty(0)), _rows(0)
    nodes, basis = gauss_nodes(length, _NODES)
    rows = _rows(basis.size // LANES)
    rows[:] = basis.reshape(rows.shape)
    positions = length * np.arange(_STRETCHES)[:, None] + nodes
    left_over = np.arange(_STRETCHES * length, points) + 1
    grid = _grid(np.concatenate([positions.ravel(), left_over, [_FAR]]))
    grid.weights[:-1] = np.tile(basis.sum(axis=0), _STRETCHES).reshape(-1, LANES)
    grid.weights[-1, -1] = 0.0  # the lane of the rest
    return grid, rows


# For each group of eight starts, nine rows: the three fields of each of its three waves.
_START_ROWS: Any = (
    np.array(STARTS, np.float32).reshape(-1, LANES, 9).swapaxes(1, 2).reshape(-1, LANES)
).repeat(_PAIR, axis=1)


def fit(cycles: Floats, bounds: Floats, pulls: Floats | None = None) -> Floats:
    """For each finite cycle: nine parameters, and the sums of squared and of absolute errors.

    `bounds` has shape (2, 9): the lowest and the highest value of each parameter. `pulls` has
    one pull for each cycle. There is then no search: a cycle descends from where it is pulled to.
    """
    points = cycles.shape[1]
    coarse_rows = min(points, _COARSE_POINTS)
    results = np.empty((len(cycles), 11))
    _fit_each(
        np.require(cycles, np.float64, ["C", "W", "A"]),  # any other kind would compile anew
        bounds,
        np.empty((len(cycles), 0, 9)) if pulls is None else np.array(pulls, np.float64, order="C"),
        _START_ROWS,
        Grid(*(_rows(coarse_rows, np.float32) for _ in Grid._fields)),
        _rows(coarse_rows, np.float32),
        _grid(np.arange(1.0, points + 1)),
        *_node_grid(points),
        np.empty((_PAIR * len(STARTS), 10)),
        _rows(_WORK_ROWS, np.float32),
        _rows(_WORK_ROWS),
        results,
    )
    return results
