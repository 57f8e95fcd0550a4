"""Groups beats that a reader would label with one keystroke."""

from collections.abc import Callable

import numpy as np

from workbench.analysis.rhythm.features import Described, Description, prematurity
from workbench.model import Bools, Floats, Ints

MOST_FAMILIES, FEWEST_SPLIT = 12, 3
SHAPE_AXES, P_AXES, SAMPLED = 8, 3, 4000
SHAPE_WEIGHT, P_WEIGHT, TIMING_WEIGHT, ODDS_WEIGHT = 1.0, 1.0, 4.0, 1.5
LEAST_DISTANCE = 0.6
"""Two halves of a family whose centres are closer than this stay together."""


def places(beats: Description, chances: Floats) -> Floats:
    """Return for each beat a point, near those of beats that are alike in shape, timing and likely class."""
    sample = beats.of(slice(None, None, len(beats) // SAMPLED + 1))
    usual_weights = np.median(sample.weights, axis=0) + 1e-6

    def principal(waves_of: Callable[[Described], Floats], count: int) -> Callable[[Described], Floats]:
        usual = np.median(waves_of(sample), axis=0)

        def rows(some: Described) -> Floats:
            share = np.sqrt(np.minimum(some.weights / usual_weights, 1) / len(usual_weights))[..., None]
            return np.arcsinh((waves_of(some) - usual) * share).reshape(len(share), -1)

        axes = np.linalg.eigh(rows(sample).T @ rows(sample))[1][:, -count:] / np.sqrt(usual.shape[-1])
        return lambda some: rows(some) @ axes

    shape = principal(lambda some: np.concatenate([some.qrs, some.t], axis=-1), SHAPE_AXES)
    p_wave, timing = principal(lambda some: some.p, P_AXES), np.clip(prematurity(beats), -0.35, 0.05)
    points = np.empty((len(beats), SHAPE_AXES + P_AXES + 1 + chances.shape[1]), np.float16)
    for batch in beats.batches():
        some, odds = beats.of(batch), ODDS_WEIGHT * np.sqrt(chances[batch])
        points[batch] = np.column_stack(
            [SHAPE_WEIGHT * shape(some), P_WEIGHT * p_wave(some), TIMING_WEIGHT * timing[batch], odds]
        )
    return points


def families(points: Floats, codes: Ints) -> Ints:
    """Number the families from the largest. Each class is halved for as long as its halves differ."""
    groups = [np.flatnonzero(codes == code) for code in np.unique(codes)]
    splits = [_split(points[group]) for group in groups]
    while groups and len(groups) < MOST_FAMILIES:
        worth, side = splits[best := max(range(len(groups)), key=lambda k: splits[k][0])]
        if not worth:
            break
        parts = [groups[best][side], groups[best][~side]]
        groups[best : best + 1], splits[best : best + 1] = parts, [_split(points[part]) for part in parts]
    numbers = np.zeros(len(codes), np.int32)
    for number, group in enumerate(sorted(groups, key=len, reverse=True)):
        numbers[group] = number
    return numbers


def halves(points: Floats) -> Bools:
    """Return which points are in one of the two groups that are farthest apart for their sizes."""
    sample = points[:: len(points) // SAMPLED + 1].astype(np.float32)
    centred = sample - sample.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    far = centred @ centred[np.argmax((centred**2).sum(axis=1))]
    best, centres = -1.0, sample[[0, 0]]
    # From the main axis, which finds two crowds, and from the farthest point, which finds a few strays.
    for side in (along > 0, far > far.max() / 2):
        for _ in range(8):
            if side.all() or not side.any():
                break
            tried = np.array([sample[~side].mean(axis=0), sample[side].mean(axis=0)])
            if (worth := side.sum() * (~side).sum() * ((tried[1] - tried[0]) ** 2).sum()) > best:
                best, centres = float(worth), tried
            side = _nearer_second(sample, tried)
    return _nearer_second(points, centres)


def _nearer_second(points: Floats, centres: Floats) -> Bools:
    across = centres[1] - centres[0]
    return np.einsum("ij,j->i", points, across) > centres.mean(axis=0) @ across  # unlike @, it copies nothing


def _split(points: Floats) -> tuple[float, Bools]:
    """Return how much halving a family is worth, 0 if nothing, and the halves."""
    side = halves(points)
    if (fewer := min(side.sum(), (~side).sum())) < FEWEST_SPLIT:
        return 0.0, side
    one, other = (points[half].mean(axis=0, dtype=float) for half in (side, ~side))
    distance = float(np.linalg.norm(one - other))
    return float(np.sqrt(fewer) * distance**2 * (distance > LEAST_DISTANCE)), side
