"""The network of `workbench.analysis.rhythm.classes`, and its examples."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
import wfdb
from numpy.random import Generator
from scipy import signal
from torch import Tensor, nn
from tqdm import tqdm

from tools.learning import SEED, Convolution, Trainable, surprise
from tools.train_delineator import corpus
from tools.train_delineator.chance import log_uniform
from tools.train_rhythm.records import records, rhythms
from workbench.analysis.rhythm import scan
from workbench.analysis.rhythm.classes import DILATIONS
from workbench.analysis.rhythm.features import N_FEATURES, Description, beat_features
from workbench.analysis.rhythm.scanner import Scanner
from workbench.engine.cleaning import Leads
from workbench.lab.accuracy.matching import matched
from workbench.model import Channel, Floats, Ints

STEPS, BATCH, WINDOW, WIDTH = 3000, 48, 80, 48
N, S, V, F, PACED, FALSE = (1 << k for k in range(6))
ANY = 63
CLASS_OF_SYMBOL = {
    **dict.fromkeys("NLRejB", N),
    **dict.fromkeys("AaJS", S),
    **dict.fromkeys("VE", V),
    "F": F,
    "/": PACED,
    "f": PACED | N | F,
    "Q": ANY,
    "?": ANY,
    "!": V | FALSE,
}
SHARES = {"mitdb": 0.3, "svdb": 0.33, "qtdb": 0.08, "cpsc2021": 0.04, "cinc2017": 0.19, "ludb": 0.06}
NOISY_SECONDS, VARIANTS = 240, 4
JITTER = 0.25
"""Added to every feature, so that the network cannot tell the few patients apart."""


class Labelled(NamedTuple):
    scan: scan.Scan
    fs: float
    allowed: Ints
    fibrillating: Floats
    """1, 0, or NaN where it is not known."""


class Network(Trainable):
    def __init__(self) -> None:
        super().__init__()
        layers = {name: Convolution(WIDTH, WIDTH, 1) for name in ("own", "mix")}
        layers |= {
            f"wide{dilation}": Convolution(WIDTH, WIDTH, 3, dilation=dilation) for dilation in DILATIONS
        }
        ends = {"take": Convolution(N_FEATURES, WIDTH, 1), "scores": Convolution(WIDTH, 7, 1)}
        self.layers = nn.ModuleDict(layers | ends)
        nn.init.constant_(self.layers["scores"].norm.weight, 2.0)

    def forward(self, inputs: Tensor) -> Tensor:
        layers = self.layers
        x = layers["take"](inputs[:, None].permute(0, 3, 1, 2)).relu()
        x = x + layers["own"](x).relu()
        for dilation in DILATIONS:
            x = x + layers[f"wide{dilation}"](x).relu()
        x = x + layers["mix"](x).relu()
        return layers["scores"](x)[:, :, 0].transpose(1, 2)


def loss(scores: Tensor, allowed: Tensor, fibrillating: Tensor) -> Tensor:
    known = fibrillating.isfinite()
    rhythm = nn.functional.binary_cross_entropy_with_logits(scores[..., -1][known], fibrillating[known])
    return surprise(scores[..., :-1], allowed).mean() + 0.3 * rhythm


def batches(data: Path) -> Iterator[list[Tensor]]:
    return batches_of(load(data))


def load(data: Path) -> dict[str, list[list[Labelled]]]:
    """Scan each training record as it is, and some of it under recorded noise."""
    rng = np.random.default_rng(SEED)
    noises = [corpus.noise(str(data / "nstdb" / name)) for name in ("em", "em", "ma")]
    return {
        database: [
            labelled(record, database, rng, noises) for record in tqdm(records(data, database), database)
        ]
        for database in SHARES
    }


def labelled(record: str, database: str, rng: Generator, noises: list[list[Floats]]) -> list[Labelled]:
    read = wfdb.rdrecord(record)
    x = read.adc().T / 1000 if database == "ludb" else read.p_signal.T
    x = x[[0, 1, 6, 7, 10]] if database == "ludb" else x
    versions = [x]
    if database in ("mitdb", "svdb") and noises:
        noisy = x[: rng.integers(1, 3), : round(NOISY_SECONDS * read.fs)].copy()
        for lead in noisy:
            noise = sum(np.roll(each[1], rng.integers(len(each[1]))) * rng.random() for each in noises)
            noise = signal.resample_poly(noise, round(read.fs), corpus.FS)[: len(lead)]
            loudness = np.repeat(2 ** rng.uniform(-2.5, 1.3, 16), -(-len(lead) // 16))[: len(lead)]
            lead += loudness * np.nanstd(lead) / noise.std() * noise
        versions.append(noisy)
    found = []
    for rows in versions:
        leads = Leads(tuple(Channel.from_array(row, read.fs, "ECG") for row in rows))
        scanner = Scanner(leads, range(len(rows)), leads.detector, {})
        if len((beats := scanner.scan(scanner.tiles())).peak) >= 4:
            found.append(Labelled(beats, read.fs, *_labels(record, database, beats, read.fs)))
    return found


def _labels(record: str, database: str, beats: scan.Scan, fs: float) -> tuple[Ints, Floats]:
    count = len(beats.peak)
    if database == "cinc2017":
        with (Path(record).parent / "REFERENCE.csv").open() as table:
            kind = dict(csv.reader(table))[Path(record).name]
        allowed = {"N": N | S | FALSE, "A": N | V | FALSE, "O": ANY - PACED, "~": ANY - PACED}[kind]
        return np.full(count, allowed, np.uint8), np.full(count, {"A": 1.0, "~": np.nan}.get(kind, 0.0))
    if database == "ludb":
        said = " ".join(wfdb.rdheader(record).comments)
        allowed = N | S * ("Atrial extras" in said) | (V | F) * ("Ventricular extras" in said)
        if "pacing" in said.lower() or "synchrony" in said:
            allowed = np.where(beats.bounds[:, scan.OFFSET] - beats.bounds[:, scan.ONSET] > 150, PACED, ANY)
        rhythm = np.nan if "flutter" in said else float("fibrillation" in said)
        return np.broadcast_to(allowed, count).astype(np.uint8), np.full(count, rhythm)
    read = wfdb.rdann(record, "atr")
    is_beat = np.isin(read.symbol, list(CLASS_OF_SYMBOL))
    theirs, ours = matched(read.sample[is_beat], beats.peak, fs)
    allowed, fibrillating = np.full(count, FALSE, np.uint8), np.zeros(count)
    allowed[ours] = [CLASS_OF_SYMBOL[symbol] for symbol in np.array(read.symbol)[is_beat][theirs]]
    for start, stop, code in rhythms(record):
        inside = (beats.peak >= start * fs) & (beats.peak < stop * fs)
        fibrillating[inside] = {"(AFIB": 1.0, "(AFL": np.nan}.get(code, 0.0)
        allowed[inside] |= V * (code == "(VFL")
    return allowed, fibrillating


def _features(beats: scan.Scan, fs: float) -> Floats:
    return np.concatenate(list(beat_features(Description(beats, fs))))


def _variant(rng: Generator, given: Labelled) -> Floats:
    """Return the features of one lead or all, at another rate, with the shapes blurred."""
    beats = given.scan
    leads = slice(None) if rng.random() < 0.6 else rng.integers(beats.shapes.shape[1], size=1)
    shapes = beats.shapes[:, leads].astype(np.float32)
    blur = rng.normal(size=shapes.shape)
    shapes += log_uniform(rng, 0.005, 0.08) * (blur + np.roll(blur, 1, axis=-1))
    traits = beats.traits[:, leads].copy()
    traits[..., scan.WIDTH] *= rng.lognormal(0, 0.08)
    beats = replace(beats, shapes=shapes, traits=traits)
    return _features(beats, given.fs * log_uniform(rng, 0.8, 1.25))


def _resequenced(rng: Generator, given: Labelled) -> Labelled | None:
    """Put a record's beats in a new order: runs of early beats, each after a pause and a normal beat or two.

    The recorded runs are rare and short. With supraventricular beats this makes a heart that they have taken
    over; with normal ones, a sinus rhythm with pauses, which only the P waves tell from that.
    """
    beats, intervals = given.scan, np.diff(given.scan.peak, prepend=0)
    steady = np.append(False, given.allowed[:-1] == N) & (given.fibrillating == 0)
    normal, early = (np.flatnonzero(steady & (given.allowed == kind)) for kind in (N, S))
    ectopic = len(early) >= 12 and rng.random() < 0.7
    if len(normal) < 50:
        return None
    # Beats of one stretch, so that posture and noise do not set the two kinds apart.
    centre = rng.choice(early if ectopic else normal)
    normal, early = (each[np.argsort(np.abs(each - centre))[:n]] for each, n in ((normal, 150), (early, 40)))
    pool = early if ectopic else normal
    quick, slow = np.median(intervals[pool]), np.median(intervals[normal]) * rng.uniform(1.0, 2.0)
    slow = max(slow, quick * rng.uniform(1.3, 2.5))
    if not ectopic and rng.random() < 0.5:
        slow = 2 * quick  # a beat is dropped
    run, rows, steps = log_uniform(rng, 1.5, 8) * (1 if ectopic else 2), [], []
    while len(rows) < 400:
        for source, count, step in (
            (normal, rng.geometric(0.7), slow),
            (pool, rng.geometric(1 / run), quick),
        ):
            rows += rng.choice(source, count).tolist()
            steps += (step * rng.lognormal(0, 0.06 if step == slow else 0.025, count)).tolist()
    made = replace(beats.of_beats(np.array(rows)), peak=np.cumsum(steps).astype(np.int64))
    return Labelled(made, given.fs, given.allowed[rows], given.fibrillating[rows])


def _without_p(rng: Generator, given: Labelled) -> Labelled | None:
    """Take the P waves from normal beats: at random times that is fine AF, and at even ones it is not."""
    rows = np.flatnonzero((given.allowed == N) & (given.fibrillating == 0))[:300]
    if len(rows) < 50:
        return None
    beats, fibrillating = given.scan.of_beats(rows), rng.random() < 0.6
    beats.shapes[..., scan.P_PART] = beats.shapes[..., scan.P_PART.stop, None]
    beats.traits[..., scan.PR], beats.traits[..., scan.LONE_P] = np.nan, 0
    scatter = rng.uniform(0.13, 0.3) if fibrillating else rng.uniform(0.005, 0.03)
    steps = given.fs * log_uniform(rng, 0.45, 1.2) * rng.lognormal(0, scatter, len(rows))
    made = replace(beats, peak=np.cumsum(steps).astype(np.int64))
    return Labelled(made, given.fs, given.allowed[rows], np.full(len(rows), float(fibrillating)))


def _versions(rng: Generator, recorded: list[Labelled]) -> list[tuple[Labelled, Floats]]:
    """Return the features of a record in each of its versions."""
    versions = [(each, _features(each.scan, each.fs)) for each in recorded]
    versions += [(recorded[0], _variant(rng, recorded[0])) for _ in range(VARIANTS)]
    if made := (_resequenced if rng.random() < 0.85 else _without_p)(rng, recorded[0]):
        versions.append((made, _variant(rng, made)))
    return versions


def batches_of(material: dict[str, list[list[Labelled]]]) -> Iterator[list[Tensor]]:
    rng = np.random.default_rng(SEED)
    examples = {
        database: [_versions(rng, recorded) for recorded in listed if recorded]
        for database, listed in material.items()
    }
    while True:
        inputs = np.zeros((BATCH, WINDOW, N_FEATURES), np.float32)
        allowed, rhythm = (
            np.full((BATCH, WINDOW), ANY, np.uint8),
            np.full((BATCH, WINDOW), np.nan, np.float32),
        )
        for row, database in enumerate(rng.choice(list(SHARES), BATCH, p=list(SHARES.values()))):
            versions = examples[database][rng.integers(len(examples[database]))]
            each, features = versions[rng.integers(len(versions))]
            rare = np.flatnonzero(each.allowed != N)
            centre = rng.choice(rare) if len(rare) and rng.random() < 0.3 else rng.integers(len(features))
            length = WINDOW if rng.random() < 0.7 else rng.integers(10, WINDOW)
            taken = slice(first := max(min(centre - length // 2, len(features) - length), 0), first + length)
            count = len(features[taken])
            place = row, slice(first := (WINDOW - count) // 2, first + count)
            inputs[place] = features[taken] + JITTER * (
                rng.standard_normal(N_FEATURES, np.float32)
                + rng.standard_normal((count, N_FEATURES), np.float32) / 2
            )
            allowed[place], rhythm[place] = each.allowed[taken], each.fibrillating[taken]
        yield [torch.from_numpy(column) for column in (inputs, allowed, rhythm)]
