"""Unknown frequencies, found as the minima of the sinusoid fit's cost J(f).

Departures from Coventry and Thomas (see `sinusoid_fit`): they look for minima of the error against the clean
signal, which a user never has, so J itself is searched; t is the time from the nearest QRS; what is slower
than the search range is filtered out first, as it would dwarf the minima; and tones are taken out one at a
time and kept only if they stand clear of what is left around them, which the heart's harmonics do not.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.optimize import minimize_scalar

from workbench.dsp.iir import butterworth, run_filter
from workbench.dsp.modulation_spectrum import HEART_RATES_HZ
from workbench.dsp.phasors import Complexes, phasors
from workbench.dsp.sinusoid_fit import beat_origins, time_from, weighted_fit
from workbench.model import Floats, InputError, Marks
from workbench.model.arrays import bridge_gaps

LOWEST_HZ = 12.0
CURVE_FROM_HZ = 6.0
"""The curve starts lower than the search, so that every tone has neighbours on both sides."""
HEART_HARMONICS_HZ = 30.0
SHORTEST_SECONDS, LONGEST_SECONDS = 0.4, 20.0
OVERSAMPLING = 4
MOST_TONES, MOST_MISSES = 12, 3
CLEARANCE = 10.0
"""How many times more a tone must lower J than nine in ten of the frequencies around it."""
SMALLEST_SHARE = 1e-5


@dataclass(frozen=True, eq=False)
class FrequencySearch:
    """The curve J(f) and its minima."""

    frequencies: Floats
    cost: Floats
    """J with one tone removed at each of `frequencies`, as a share of J with none removed."""
    found: tuple[float, ...]
    """In Hz, rising; there may be none."""


def search_frequencies(x: ArrayLike, fs: float, marks: Marks | None = None) -> FrequencySearch:
    """Search from 12 Hz to Nyquist. NaN is missing; `marks` count from `x[0]`, and without them t does too.

    Of a longer signal the middle 20 s are searched, because mains does not hold one frequency for longer.
    """
    signal = np.asarray(x, dtype=float)
    skipped = max(len(signal) - round(LONGEST_SECONDS * fs), 0) // 2
    signal = signal[skipped : len(signal) - skipped]
    if fs < 3 * LOWEST_HZ:
        raise InputError(f"Finding frequencies needs a rate of {3 * LOWEST_HZ:g} Hz or more, not {fs:g} Hz.")
    if np.isfinite(signal).sum() < SHORTEST_SECONDS * fs:
        raise InputError(f"Finding frequencies needs at least {SHORTEST_SECONDS:g} s of signal.")
    origins = beat_origins(marks.shifted(-skipped), len(signal), fs) if marks else np.zeros(1, np.intp)
    cost = _Cost(time_from(origins, len(signal)) * np.isfinite(signal), fs)
    signal = bridge_gaps(signal)
    if np.ptp(signal) == 0:
        return FrequencySearch(cost.frequencies, np.ones(len(cost.frequencies)), ())
    slow_out = butterworth("highpass", CURVE_FROM_HZ, 4, fs)
    fast = run_filter(slow_out, signal / np.ptp(signal), zero_phase=True, mirror=round(fs / 2))
    fast /= np.linalg.norm(cost.weight * fast)
    return FrequencySearch(cost.frequencies, 1 - cost.savings(fast), _tones(fast, cost))


class _Cost:
    """How much J falls when the best sinusoid of a frequency is subtracted."""

    def __init__(self, weight: Floats, fs: float) -> None:
        self.weight, self.fs, self.resolution = weight, fs, fs / len(weight)
        self._squared = weight**2
        self._size = fft.next_fast_len(OVERSAMPLING * len(weight), real=True)
        self.step = fs / self._size
        self._bins = np.arange(round(CURVE_FROM_HZ / self.step), self._size // 2 - OVERSAMPLING // 2)
        self.frequencies = self._bins * self.step
        self._doubled = fft.fft(self._squared, self._size)[2 * self._bins]

    def savings(self, x: Floats) -> Floats:
        """Return the fall at each of `frequencies`."""
        return self._saving(fft.rfft(self._squared * x, self._size)[self._bins], self._doubled)

    def best_near(self, x: Floats, frequency: float) -> tuple[float, Floats]:
        """Return the minimum of J within a step of a frequency, and the tone fitted there."""

        def rise(shift: float) -> float:
            wave = phasors([-2j * np.pi * (frequency + shift) / self.fs], len(x))[0]
            return -float(self._saving(wave @ (self._squared * x), wave**2 @ self._squared))

        reach, options = (-self.step, self.step), {"xatol": 1e-4 * self.step}
        best = float(frequency + minimize_scalar(rise, bounds=reach, options=options).x)
        return best, weighted_fit(x, self.fs, np.array([best]), self.weight)

    def _saving(self, single: Complexes, doubled: Complexes) -> Floats:
        """Solve the 2 × 2 normal equations, given the transforms of t² x at f and of t² at 2f."""
        total = self._squared.sum()
        explained = total * np.abs(single) ** 2 - (doubled.conj() * single**2).real
        return 2 * explained / np.maximum(total**2 - np.abs(doubled) ** 2, 1e-9 * total**2)


def _tones(x: Floats, cost: _Cost) -> tuple[float, ...]:
    """Peel off candidates until several in a row fail, fit each again without the others, and judge them."""
    candidates: list[tuple[float, Floats]] = []
    rest, savings, misses = x, cost.savings(x), 0
    untried = cost.frequencies >= LOWEST_HZ
    while len(candidates) < MOST_TONES and misses < MOST_MISSES and untried.any():
        prominence = savings / (_floor(savings, cost) + SMALLEST_SHARE)
        frequency, tone = cost.best_near(rest, cost.frequencies[np.argmax(prominence * untried)])
        untried &= np.abs(cost.frequencies - frequency) > max(0.5, 1.5 * cost.resolution)
        without = cost.savings(rest - tone)
        if _stands_clear(frequency, tone, without, cost, CLEARANCE / 3):
            candidates.append((frequency, tone))
            rest, savings, misses = rest - tone, without, 0
        else:
            misses += 1
    for k in 2 * list(range(len(candidates))):
        frequency, tone = candidates[k]
        candidates[k] = cost.best_near(rest + tone, frequency)
        rest = rest + tone - candidates[k][1]
    savings = cost.savings(rest)
    # A floor measured on few bins is often too low, so a short signal must clear it by more.
    times = CLEARANCE * (1 + cost.resolution)
    found = []
    for frequency, tone in candidates:
        # What may be one of the heart's harmonics must also stand clear of the other candidates.
        suspect = frequency < HEART_HARMONICS_HZ or _in_a_comb(frequency, [f for f, _ in candidates], cost)
        left = cost.savings(x - tone) if suspect else savings
        if _stands_clear(frequency, tone, left, cost, times):
            found.append(frequency)
    return tuple(sorted(found))


def _in_a_comb(frequency: float, candidates: list[float], cost: _Cost) -> bool:
    """Whether it is one of three candidates in a row that are evenly spaced by a possible heart rate."""
    return any(
        frequency in (low, middle, high)
        and middle - low <= HEART_RATES_HZ[-1]
        and abs(low + high - 2 * middle) < cost.resolution
        for low, middle, high in combinations(sorted(candidates), 3)
    )


def _stands_clear(frequency: float, tone: Floats, left: Floats, cost: _Cost, times: float) -> bool:
    around = left[np.abs(cost.frequencies - frequency) <= _neighbourhood(cost)]
    # Hum that drifts leaves a peak beside itself, which the beat-wise weight repeats at the heart rate.
    floor = max(times * np.quantile(around, 0.9), times / 4 * around.max(), SMALLEST_SHARE)
    return bool(np.sum((cost.weight * tone) ** 2) > floor)


def _neighbourhood(cost: _Cost) -> float:
    return max(4.0, 8 * cost.resolution)


def _floor(savings: Floats, cost: _Cost) -> Floats:
    """Return the running median of the savings."""
    size = min(round(2 * _neighbourhood(cost) / cost.step), len(savings))
    bands = np.lib.stride_tricks.sliding_window_view(savings, size)[:: max(size // 2, 1)]
    centres = np.arange(len(bands)) * max(size // 2, 1) + size / 2
    return np.interp(np.arange(len(savings)), centres, np.median(bands, axis=1))
