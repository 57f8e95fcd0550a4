"""Draws training examples: a stretch of a lead, as some device might have recorded it."""

from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from tools.train_delineator.corpus import ANY, FS, ISO, QRS, Corpus, Lead
from tools.train_delineator.hearts import log_uniform, vary, vary_beats
from workbench.dsp.delineation.features import RATE, features, resample
from workbench.model import Floats, Ints

FRAMES = 768
LENGTH = FRAMES * FS // RATE
TIME = np.arange(LENGTH) / FS


def draw(rng: Generator, corpus: Corpus) -> tuple[Floats, Ints]:
    """Return the network's input and the classes that each frame may be."""
    if rng.random() < 0.05:
        x, allowed = _no_heart(rng, corpus), np.full(LENGTH, ISO, np.uint8)
    else:
        x, allowed = _heart(rng, corpus)
        x = _through_device(rng, _with_noise(rng, corpus, x))
    length = len(x) if rng.random() < 0.93 else min(len(x), 2 * int(rng.integers(FS // 4, LENGTH // 2)))
    inputs, labels = np.zeros((FRAMES, 2), np.float32), np.full(FRAMES, ANY, np.uint8)
    found = features(resample(x[:length], FS))
    # The product takes its gain from a longer stretch than this, so it will not always suit.
    inputs[: len(found)] = np.arcsinh(np.sinh(found) * rng.choice([-1, 1]) * rng.lognormal(0, 0.3))
    labels[: len(found)] = allowed[: length : FS // RATE]
    return inputs, labels


def _pick(rng: Generator, records: list[list[Lead]]) -> tuple[Lead, Lead]:
    """Return two leads of one record."""
    leads = records[rng.integers(len(records))]
    return leads[rng.integers(len(leads))], leads[rng.integers(len(leads))]


def _heart(rng: Generator, corpus: Corpus) -> tuple[Floats, Ints]:
    kind = rng.random()
    if kind < 0.6:
        lead, other = _pick(rng, corpus.unusual if kind < 0.1 else corpus.outlined)
        if rng.random() < 0.3:
            lead = Lead(lead.x + rng.uniform(-0.5, 0.5) * other.x, lead.allowed, lead.centres)
        x, allowed = vary(rng, lead, _pick(rng, corpus.outlined)[0])
        first, last = np.flatnonzero(allowed != ANY)[[0, -1]]
        centre = (first + last + rng.uniform(-1, 1) * max(last - first - LENGTH, FS)) / 2
        x, allowed = _cut(x, allowed, centre, speed=rng.lognormal(0, 0.1))
    elif kind < 0.68:
        lead, _ = _pick(rng, corpus.roughly_outlined if kind < 0.66 else corpus.synthetic)
        x, allowed = _cut(lead.x, lead.allowed, _somewhere(rng, lead), speed=rng.lognormal(0, 0.12))
    else:
        lead, other = _pick(rng, corpus.beats_only)
        place = _somewhere(rng, lead), rng.lognormal(0, 0.17)
        x, allowed = _cut(lead.x, lead.allowed, *place)
        x = vary_beats(rng, x + rng.uniform(-0.9, 0.9) * _cut(other.x, other.allowed, *place)[0], allowed)
    x = _unit(
        x * np.exp(rng.uniform(0, 0.3) * np.sin(rng.uniform(0.3, 3) * TIME[: len(x)] + rng.uniform(0, 7)))
    )
    if rng.random() < 0.04 and len(quiet := np.flatnonzero(allowed & QRS == 0)):  # a pause, or a lead off
        start, stop = np.sort(rng.choice(quiet, 2))
        x[start:stop], allowed[start:stop] = np.linspace(x[start], x[stop], stop - start), ISO
    return x, allowed


def _somewhere(rng: Generator, lead: Lead) -> float:
    return rng.choice(lead.centres) + rng.uniform(-2, 2) * FS


def _cut(x: Floats, allowed: Ints, centre: float, speed: float) -> tuple[Floats, Ints]:
    reach = speed * LENGTH / 2
    source = max(min(centre, len(x) - reach - 2) - reach, 0) + speed * np.arange(LENGTH)
    source = source[source < len(x) - 1]
    before = source.astype(int)
    return x[before] + (source - before) * (x[before + 1] - x[before]), allowed[np.rint(source).astype(int)]


def _unit(x: Floats) -> Floats:
    return (x - x.mean()) / (x.std() + 1e-12)


def _recorded(rng: Generator, corpus: Corpus, name: str) -> Floats:
    noise = corpus.noises[name][rng.integers(2)]
    source = np.arange(LENGTH) * log_uniform(rng, 0.7, 1.4)
    piece = noise[rng.integers(len(noise) - 2 * LENGTH) :][: 2 * LENGTH]
    return (
        rng.choice([-1, 1]) * _unit(np.interp(source, np.arange(len(piece)), piece))[:: rng.choice([-1, 1])]
    )


def _coloured(rng: Generator) -> Floats:
    return _unit(signal.lfilter([1], [1, -rng.choice([0, 0, 0.6, 0.9, 0.99])], rng.normal(size=LENGTH)))


def _tone(rng: Generator, frequency: float) -> Floats:
    swell = 1 + rng.uniform(0, 0.5) * np.sin(rng.uniform(0, 15) * TIME + rng.uniform(0, 7))
    return swell * np.sin(2 * np.pi * frequency * TIME + rng.uniform(0, 7))


def _jolts(rng: Generator) -> Floats:
    """Electrode pops: steps that decay at any speed, down to single-sample spikes."""
    jolts = np.zeros(LENGTH)
    count = rng.integers(1, 6)
    jolts[rng.integers(LENGTH, size=count)] = rng.normal(size=count)
    return signal.lfilter([1], [1, -rng.choice([0, 0.95, 0.99, 0.999])], jolts)


def _burst(rng: Generator) -> Floats:
    return np.exp(-(((TIME - rng.uniform(0, TIME[-1])) / log_uniform(rng, 0.15, 2)) ** 4))


def _with_noise(rng: Generator, corpus: Corpus, x: Floats) -> Floats:
    noise = np.zeros(LENGTH)
    kind = rng.random()
    if kind < 0.36:
        motion = sum(rng.random() * _recorded(rng, corpus, name) for name in ("em", "em", "ma", "bw"))
        noise += _unit(np.asarray(motion)) * rng.uniform(0.2, 2.6) * (_burst(rng) if kind < 0.07 else 1)
    elif kind < 0.45:
        noise += (
            _recorded(rng, corpus, "ma") * log_uniform(rng, 0.1, 1.5) * (_burst(rng) if kind < 0.39 else 1)
        )
    elif kind < 0.6:
        noise += _coloured(rng) * log_uniform(rng, 0.05, 1.0)
    if rng.random() < 0.25:
        noise += _recorded(rng, corpus, "bw") * log_uniform(rng, 0.1, 2)
    if rng.random() < 0.15:
        noise += _tone(rng, rng.uniform(48, 62)) * log_uniform(rng, 0.5, 12)
    if rng.random() < 0.05:
        noise += _tone(rng, rng.uniform(15, 48)) * log_uniform(rng, 0.1, 1.5)
    if rng.random() < 0.08:
        noise += _jolts(rng) * log_uniform(rng, 1, 8)
    return x + noise[: len(x)]


@cache
def _butterworth(kind: str, hertz: float, order: int) -> tuple[Floats, Floats]:
    return signal.butter(order, hertz, kind, fs=FS)


def _through_device(rng: Generator, x: Floats) -> Floats:
    if rng.random() < 0.08:
        x = signal.filtfilt(*_butterworth("high", rng.choice([0.7, 1, 2, 3, 5]), 2), x)
    elif rng.random() < 0.06:
        x = signal.lfilter(*_butterworth("high", rng.choice([0.5, 1, 2]), 1), x - x[0])
    if rng.random() < 0.12:
        x = signal.filtfilt(*_butterworth("low", rng.choice([15, 20, 25, 30, 40]), 2), x)
    if rng.random() < 0.03:
        x = np.minimum(x, np.median(x) + rng.uniform(0.5, 0.9) * (x.max() - np.median(x)))
    return x


def _no_heart(rng: Generator, corpus: Corpus) -> Floats:
    sources = (
        lambda: _coloured(rng),
        lambda: _recorded(rng, corpus, rng.choice(["em", "ma", "bw"])),
        lambda: _tone(rng, log_uniform(rng, 0.1, 2) if rng.random() < 0.5 else rng.uniform(8, 70)),
        lambda: np.rint(ndimage.uniform_filter1d(rng.normal(size=LENGTH), 3) * rng.uniform(0.3, 1)),
        lambda: _jolts(rng),
        lambda: _unit(rng.standard_t(rng.uniform(1.5, 4), LENGTH)),
        lambda: _recorded(rng, corpus, "em"),
    )
    first, second = (sources[rng.integers(len(sources))]() for _ in range(2))
    return first + log_uniform(rng, 1e-3, 1) * second
