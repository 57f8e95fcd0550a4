"""Smoothing whose bandwidth follows the heart's waves and the noise, both measured from the signal.

An empirical Wiener filter in octave bands: at each moment a band keeps the share S / (S + N) of itself,
where N is the power of the noise and S that of the heart. Like beats help to tell how large S is, but no
sample is ever copied from them, so the filter cannot draw a wave that is not there.
"""

import numpy as np

from workbench.dsp.beat_average import FEWEST_BEATS, average_beats, match_beats
from workbench.dsp.noise_power import NEGLIGIBLE, SLOW_WAVES_HZ, between_beats, noise_power
from workbench.dsp.octaves import LOWEST_HZ, Octaves, running_mean
from workbench.dsp.spikes import spikes, twitches
from workbench.model import Floats, Ints, Marks
from workbench.model.arrays import Bools

SHORTEST_SECONDS = 0.25
QRS_HZ = 40.0
"""Most of a QRS lies below this."""
REPEATED_CYCLES, REPEATED_THRESHOLD = 1.0, 2.0
SINGLE_CYCLES, SINGLE_THRESHOLD = 2.5, 4.0
"""A wave is believed where its power, over so many cycles, is so many times that of the noise in it."""
TWITCH_FACTOR = 3.0
"""Muscle fires in short, sharp twitches, so a fast wave between the beats must be this much stronger."""
TWITCH_HZ = 25.0
"""What is left of a twitch below this is too blunt to pass for a spike."""
SUSTAINED_SECONDS, SUSTAINED_THRESHOLD = 1.5, 1.5
"""Flutter and fibrillation go on, so less power is enough."""
SUSTAINED_CEILING = 30.0
"""A single large wave counts as no more than this, or it would hold the bands open around it."""


def adaptive_smooth(x: Floats, fs: float, marks: Marks) -> tuple[Floats, Floats]:
    """Return the smoothed signal and, for each sample, the share of the spectrum that was kept.

    Only the QRS marks are used, so a wave needs no mark to be kept. With none, only a white floor is
    taken to be noise.
    """
    scale = np.ptp(x)
    if len(x) < max(SHORTEST_SECONDS * fs, 8) or fs < 4 * LOWEST_HZ or not scale:
        return x, np.ones(len(x))
    octaves = Octaves(len(x), fs)
    bands, beats = octaves.split(x / scale), marks.only("QRS").shifted(octaves.inside.start)
    between = between_beats(octaves, beats)
    spectrum, level = noise_power(bands, octaves, between, is_ecg=len(beats) > 0)
    noise = spectrum[:, None] * level + NEGLIGIBLE
    heart = _heart_power(bands, noise, level, octaves, beats.peak, between)
    cut = noise / (heart + noise)
    spike, above_qrs = spikes(bands, noise, octaves, between), int(np.searchsorted(octaves.centres, QRS_HZ))
    if len(beats):
        for twitch in twitches(spike > 0, bands, noise, octaves, between, above_qrs):
            cut[octaves.centres > TWITCH_HZ, twitch], spike[twitch] = 1, 0
    removed = octaves.join(cut * bands) * (1 - spike[octaves.inside])
    return x - scale * removed, 1 - (octaves.shares @ cut)[octaves.inside].astype(float)


def _believed(waves: Floats, noise: Floats, octaves: Octaves, cycles: float) -> Floats:
    """Return from 0 to 1 how far the waves stand above this much noise."""
    return 1 - noise / np.maximum(octaves.averaged(waves**2, cycles), noise)


def _heart_power(
    bands: Floats, noise: Floats, level: Floats, octaves: Octaves, peaks: Ints, between: Bools
) -> Floats:
    """Estimate S from what like beats share, what stands out once, and what goes on between the beats."""
    shared = repeated = np.zeros_like(bands)
    if len(peaks) >= FEWEST_BEATS:
        peaks, likeness = match_beats(bands[octaves.centres < QRS_HZ].sum(axis=0), peaks, octaves.fs)
        shared, support = average_beats(bands, 1 / level, peaks, likeness, octaves.fs)
        # A beat with few like it shares mostly its own noise, so it must stand out as a single wave does.
        count = np.maximum(support * level, 1)
        threshold = (REPEATED_THRESHOLD + (SINGLE_THRESHOLD - REPEATED_THRESHOLD) / count) / count
        repeated = shared * _believed(shared, noise * threshold, octaves, REPEATED_CYCLES)
    own = bands - shared
    doubt, twitching = SINGLE_THRESHOLD * noise, np.where(between, TWITCH_FACTOR, 1).astype(np.float32)
    doubt[np.searchsorted(octaves.centres, QRS_HZ) :] *= twitching
    single = (bands - repeated) * _believed(own, doubt, octaves, SINGLE_CYCLES)
    power = (repeated + single) ** 2
    slow = slice(np.searchsorted(octaves.centres, SLOW_WAVES_HZ))
    ratio = np.minimum(own[slow] ** 2 / noise[slow], SUSTAINED_CEILING)
    excess = running_mean(ratio, SUSTAINED_SECONDS * octaves.fs) - SUSTAINED_THRESHOLD
    power[slow] += np.maximum(excess, 0) * noise[slow]
    return power
