"""Finding mains hum and other narrow lines in a signal's spectrum.

A line must stand out twice: over the noise floor, and over the other peaks near it. The second test is
what tells it from the harmonics of a heartbeat or a pulse, which come as a comb of like peaks.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.signal import lfilter

from workbench.model import Floats, Marks
from workbench.model.arrays import Bools, bridge_gaps

CONTEXT_SECONDS = 5.0
"""How much to pass on each side of the span that the lines are wanted for."""
MAINS_HZ = (50.0, 60.0)
SHORTEST_SECONDS = 0.8
LOWEST_LINE_HZ = 14.0  # below are the body's own rhythms: pulse, flutter, tremor, alpha
HIGHEST_HARMONIC = 100
HIGHEST_ALIASED_HARMONIC = 9
MOST_EXTRA_LINES = 8

# A peak's height is its power over the noise floor; its lead is its power over the largest peak nearby.
HARMONIC_HEIGHT, MAINS_HEIGHT, OFF_NOMINAL_HEIGHT, EXTRA_HEIGHT = 11.0, 17.0, 60.0, 60.0
HARMONIC_LEAD, EXTRA_LEAD = 1.8, 8.0
USUAL_DEVIATION_HZ, WIDEST_DEVIATION_HZ = 0.2, 1.5
OWN_WIDTH_HZ, NEIGHBOURHOOD_HZ = 0.6, 6.0
FRAME_SECONDS = 0.02


class Lines(NamedTuple):
    """The mains frequency in Hz, which of its multiples are there, and any other lines in Hz."""

    fundamental: float | None
    harmonics: tuple[int, ...]
    extra: tuple[float, ...]


class _Peaks(NamedTuple):
    frequency: Floats
    height: Floats
    lead: Floats


def find_lines(x: Floats, fs: float, marks: Marks) -> Lines:
    """Find the narrow lines in some seconds of signal, which may have gaps and need not have marks."""
    present = np.isfinite(x)
    seconds = np.count_nonzero(present) / fs
    if seconds < SHORTEST_SECONDS or fs <= 2.5 * LOWEST_LINE_HZ:
        return Lines(None, (), ())
    first, stop = int(present.argmax()), len(x) - int(present[::-1].argmax())
    fast = _fast_part(bridge_gaps(x[first:stop]), fs)
    if not fast.any():
        return Lines(None, (), ())
    views = np.array([fast, fast * _quietness(fast, fs, marks.shifted(-first))], np.float32)
    size = 2 * fft.next_fast_len(len(fast), real=True)
    views *= np.sin(np.linspace(0, np.pi, len(fast), dtype=np.float32))
    peaks = _peaks(np.abs(fft.rfft(views, size)) ** 2, fs / size, seconds)
    fundamental = _fundamental(peaks, seconds)
    if fundamental is None:
        return Lines(None, (), _strongest_apart(peaks, _unmistakable(peaks), []))
    order, harmonic = _multiples(peaks.frequency, fundamental, seconds)
    harmonics = tuple(k for k in np.unique(order[harmonic]).tolist() if k * fundamental < fs / 2)
    others = _unmistakable(peaks) | _aliased(peaks, fundamental, fs, seconds)
    extra = _strongest_apart(peaks, others, [k * fundamental for k in harmonics])
    return Lines(fundamental, harmonics, extra)


def _fast_part(x: Floats, fs: float) -> Floats:
    """Take out the slow waves, which gating would spread over the spectrum, and scale to at most 1."""
    pole = np.exp(-2 * np.pi * 40 / fs)
    fast = lfilter([1, -2, 1], [1, -2 * pole, pole**2], x - x[0])
    return fast / (np.abs(fast).max() or 1.0)


def _quietness(x: Floats, fs: float, marks: Marks) -> Floats:
    """Return a weight per sample that shuts out QRS complexes, spikes and bursts."""
    size = max(round(FRAME_SECONDS * fs), 2)
    count = len(x) // size
    frames = x[: count * size].reshape(count, size)
    energy = np.convolve(np.einsum("ij,ij->i", frames, frames), [0.25, 0.5, 0.25], "same")
    live = energy[energy > 1e-12]
    usual = 1.5 * np.partition(live, len(live) // 2)[len(live) // 2] if len(live) else 1.0
    weight = usual / np.maximum(energy, usual)
    centres = (np.arange(count) + 0.5) * size
    weight[marks.only("QRS").scaled(1 / size).classes(count) > 0] *= 0.1
    return np.interp(np.arange(len(x)), centres, np.convolve(weight, [0.25, 0.5, 0.25], "same"))


def _peaks(power: Floats, step: float, seconds: float) -> _Peaks:
    """Collect the peaks that could be lines from spectra in rows, with bins `step` Hz apart."""
    band = min(round(max(NEIGHBOURHOOD_HZ, 30 / seconds) / step), power.shape[1])
    floor = _floor(power, band)
    inner = power[:, 1:-1]
    row, at = np.nonzero(inner > HARMONIC_HEIGHT * floor[:, 1:-1])
    at += 1
    top = (power[row, at] > power[row, at - 1]) & (power[row, at] >= power[row, at + 1])
    top &= at * step > LOWEST_LINE_HZ
    row, at = row[top], at[top]
    own = round(max(OWN_WIDTH_HZ, 2 / seconds) / step)
    away = np.arange(own, own + round(NEIGHBOURHOOD_HZ / step), 2)
    around = np.abs(at[:, None] + np.concatenate([-away, away]))
    rivals = power[row[:, None], np.minimum(around, power.shape[1] - 1)]
    rivals[around >= power.shape[1]] = 0
    lead = power[row, at] / np.maximum(rivals.max(axis=1), floor[row, at])
    row, at, lead = (column[lead > HARMONIC_LEAD] for column in (row, at, lead))
    left, centre, right = (
        np.log(power[row, at + k] + floor[row, at] * 1e-3, dtype=float) for k in (-1, 0, 1)
    )
    shift = 0.5 * (left - right) / np.minimum(left - 2 * centre + right, -1e-9)
    return _Peaks((at + shift) * step, power[row, at] / floor[row, at], lead)


def _floor(power: Floats, band: int) -> Floats:
    """Return the median power around each bin, from bands of this many bins."""
    n_bins = power.shape[1]
    starts = np.append(np.arange(0, n_bins - band, band // 2), n_bins - band)
    bands = np.sort(power[:, starts[:, None] + np.arange(0, band, 2)])
    medians = np.maximum(bands[..., bands.shape[-1] // 2], 1e-11 * power.max() + 1e-30)
    return np.array([np.interp(np.arange(n_bins), starts + band / 2, row) for row in medians])


def _tolerance(order: Floats, seconds: float) -> Floats:
    return 0.8 / seconds + 0.015 * order


def _multiples(frequency: Floats, fundamental: float, seconds: float) -> tuple[np.ndarray, Bools]:
    """Return the multiple of the fundamental that is nearest each frequency, and whether it is on it."""
    order = np.clip(np.rint(frequency / fundamental), 1, HIGHEST_HARMONIC).astype(int)
    return order, np.abs(frequency - order * fundamental) < _tolerance(order, seconds)


def _fundamental(peaks: _Peaks, seconds: float) -> float | None:
    """Try each peak as one of the first harmonics of the mains, and keep the best supported."""
    best, best_support = None, 0.0
    for frequency, height in zip(peaks.frequency.tolist(), peaks.height.tolist(), strict=True):
        for nominal in MAINS_HZ:
            k = round(frequency / nominal)
            if not 1 <= k <= 5:
                continue
            deviation = abs(frequency / k - nominal)
            usual = deviation < (USUAL_DEVIATION_HZ + 0.3 / seconds) / k**0.5
            if not usual and deviation > WIDEST_DEVIATION_HZ / k**2:
                continue
            order, on = _multiples(peaks.frequency, frequency / k, seconds)
            heights = np.zeros(HIGHEST_HARMONIC + 1)
            np.maximum.at(heights, order[on], peaks.height[on])
            needed = MAINS_HEIGHT * k**0.3 if usual else OFF_NOMINAL_HEIGHT
            if height + heights[1:6].sum() - heights[k] < needed:
                continue
            if (support := float(np.log1p(heights).sum()) - deviation) > best_support:
                precision = peaks.height[on] * order[on] ** 2
                best = float(precision @ (peaks.frequency[on] / order[on]) / precision.sum())
                best_support = support
    return best and round(best, 4)


def _unmistakable(peaks: _Peaks) -> Bools:
    return (peaks.height > EXTRA_HEIGHT) & (peaks.lead > EXTRA_LEAD)


def _aliased(peaks: _Peaks, fundamental: float, fs: float, seconds: float) -> Bools:
    """Return which peaks lie where a harmonic above Nyquist folds to."""
    order = np.arange(np.ceil(fs / 2 / fundamental), HIGHEST_ALIASED_HARMONIC + 1)
    folded = np.abs((order * fundamental + fs / 2) % fs - fs / 2)
    near = np.abs(peaks.frequency[:, None] - folded) < _tolerance(order, seconds)
    return near.any(axis=1) & (peaks.height > 1.5 * MAINS_HEIGHT)


def _strongest_apart(peaks: _Peaks, which: Bools, taken: list[float]) -> tuple[float, ...]:
    """Return the frequencies of the highest chosen peaks, each once and none that is already taken."""
    found: list[float] = []
    for frequency in peaks.frequency[which][np.argsort(-peaks.height[which])].tolist():
        if all(abs(frequency - other) > OWN_WIDTH_HZ for other in taken + found) and frequency < 50_000:
            found.append(round(frequency, 4))
    return tuple(sorted(found[:MOST_EXTRA_LINES]))
