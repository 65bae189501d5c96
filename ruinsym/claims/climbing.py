"""Newton's method for many likelihoods at once."""

import numpy as np

from ruinsym.claims.likelihood import Array, Family, Samples


def _rows(data: Samples, chosen: Array) -> Samples:
    """One sample may serve all the points."""
    return data if len(data.z) == 1 or chosen.all() else Samples(data.z[chosen])


def information(family: Family, point: Array, data: Samples, gradient: Array | None = None) -> Array:
    """Minus the Hessian, by central differences of the gradient, or by forward ones from a given gradient."""
    h = 1e-5 if gradient is None else 1e-7
    columns = []
    for axis in h * np.eye(len(point))[:, :, None, None]:
        ahead = family.objective(point + axis, data)[1]
        if gradient is None:
            columns.append((family.objective(point - axis, data)[1] - ahead) / (2 * h))
        else:
            columns.append((gradient - ahead) / h)
    matrix = np.array(columns)[..., 0].transpose(2, 0, 1)
    return np.nan_to_num(matrix + matrix.transpose(0, 2, 1), posinf=0, neginf=0) / 2


def newton_step(matrix: Array, gradient: Array) -> Array:
    """The step of Newton's method, turned uphill along any direction in which the curvature is wrong."""
    curvatures, axes = np.linalg.eigh(matrix)
    along = np.einsum("bij,ib->bj", axes, gradient[..., 0]) / np.maximum(np.abs(curvatures), 1e-13)
    return np.nan_to_num(np.einsum("bij,bj->ib", axes, np.clip(along, -2, 2)))[..., None]


def climb(family: Family, start: Array, data: Samples, *, rough: bool = False) -> tuple[Array, Array]:
    """Climb from each point until it settles, stalls or reaches a limit. Returns the points and their values.

    A rough climb stops once the log-likelihood of the whole sample has less than 0.001 to gain.
    """
    points = start.copy()
    value, gradient = family.objective(points, data)
    values = value = np.nan_to_num(value, nan=-np.inf, neginf=-np.inf)
    active = np.arange(points.shape[1])
    for _ in range(25 if rough else 100):
        point = points[:, active]
        step = newton_step(information(family, point, data, gradient if rough else None), gradient)
        gain = (step * gradient).sum(axis=(0, 2)) / 2
        moved = _search_line(family, point, step, value, gradient, data)
        points[:, active], values[active] = point, value
        if rough:
            going = moved & (gain * data.z.shape[1] > 1e-3)
        else:
            going = moved & (np.abs(step).max(axis=(0, 2)) > 1e-8) & (gain > 1e-22)
        for reached in family.limit(point).values():
            going &= ~reached[:, 0]
        if not going.any():
            break
        active, value, gradient, data = active[going], value[going], gradient[:, going], _rows(data, going)
    return points, values[:, 0]


def _search_line(
    family: Family, point: Array, step: Array, value: Array, gradient: Array, data: Samples
) -> Array:
    """Shorten each step until it climbs. Updates the point, value and gradient; returns which moved."""
    waiting = np.ones(point.shape[1], dtype=bool)
    for length in 3.0 ** -np.arange(12):
        trial = point[:, waiting] + length * step[:, waiting]
        new_value, new_gradient = family.objective(trial, _rows(data, waiting))
        # The last steps gain less than the rounding error of the value, though the gradient still shows them.
        tiny = np.abs(step[:, waiting]).max(axis=0) < 1e-4
        rises = new_value > value[waiting] - 1e-9 * tiny
        good = (rises & np.isfinite(new_value + new_gradient.sum(axis=0)))[:, 0]
        done = np.flatnonzero(waiting)[good]
        point[:, done], value[done], gradient[:, done] = (
            trial[:, good],
            new_value[good],
            new_gradient[:, good],
        )
        waiting[done] = False
        if not waiting.any():
            break
    return ~waiting
