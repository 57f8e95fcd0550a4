"""One λ for each wave class, with a master that moves them together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from workbench.dsp.quadratic_variation import per_difference, qv_bandwidth
from workbench.engine.parameters import Value, number, switch
from workbench.engine.stage import Block, Situation, Stage
from workbench.model import WAVE_CLASSES, Floats, Ints, Marks

REFERENCE_FS = 512.0
"""λ is stored at the joint paper's rate and scaled by fs², so a recipe means the same at any rate."""
LOWEST_LAM, HIGHEST_LAM = 1e-3, 1e5
PAPER_RATIOS = {"iso": 8.0, "P": 1.0, "Q": 0.2, "R": 0.05, "S": 0.2, "T": 1.0}
FIELD_OF_CLASS = {name: f"lam_{name.lower()}" for name in WAVE_CLASSES}

Weight = TypeVar("Weight", float, Floats)


def at_rate(lam: Weight, fs: float) -> Weight:
    """Turn λ at the reference rate into the weight that gives the same bandwidth at `fs`."""
    return lam * (fs / REFERENCE_FS) ** 2


def lam_field(default: float | None, label: str, help: str, **details: Any) -> Any:
    """Declare a smoothing weight at the reference rate."""
    details.setdefault("hertz", lambda lam: qv_bandwidth(lam, REFERENCE_FS))
    return number(default, label, LOWEST_LAM, HIGHEST_LAM, log=True, help=help, **details)


def _class_field(name: str, part: str) -> Any:
    return lam_field(None, f"λ {name}", f"Smoothing of {part}. Larger is smoother.")


@dataclass(frozen=True, kw_only=True)
class WaveWeighted(Stage):
    """A smoother whose weight follows the marks.

    A class left at None takes its share of the master, or is chosen from the data if the master is None too.
    """

    slot: ClassVar[str] = "smoothing"
    uses_marks: ClassVar[bool] = True
    for_ecg: ClassVar[bool] = True

    lam: float | None = lam_field(None, "λ master", "Smoothing of all waves at once. Larger is smoother.")
    linked: bool = switch(False, "Link by the paper's ratios", help="Moving one λ moves all of them.")
    lam_iso: float | None = _class_field("iso", "the flat stretches between waves")
    lam_p: float | None = _class_field("P", "P waves")
    lam_q: float | None = _class_field("Q", "the QRS before its R part")
    lam_r: float | None = _class_field("R", "the R part of the QRS")
    lam_s: float | None = _class_field("S", "the QRS after its R part")
    lam_t: float | None = _class_field("T", "T waves")

    @property
    def automatic(self) -> bool:
        return len(self.fixed_lambdas()) < len(WAVE_CLASSES)

    def idle(self, situation: Situation) -> dict[str, str]:
        marks = situation.marks
        if marks is None:
            reason = "Not applied: the marks are off, so λ R holds."
            return {field: reason for wave, field in FIELD_OF_CLASS.items() if wave != "R"}
        if not len(marks):  # λ iso holds if there are marks nearby, and else λ R
            return {FIELD_OF_CLASS[wave]: "Not applied: no marks here." for wave in "PQST"}
        absent = [wave for wave in ("P", "T") if not len(marks.only(wave))]
        return {FIELD_OF_CLASS[wave]: f"Not applied: no {wave} wave is marked here." for wave in absent}

    def fixed_lambdas(self) -> dict[str, float]:
        """Return the λ, at the reference rate, of each class that the data need not decide."""
        shares = {} if self.lam is None else {name: self.lam * r for name, r in PAPER_RATIOS.items()}
        own = {name: getattr(self, field) for name, field in FIELD_OF_CLASS.items()}
        return shares | {name: lam for name, lam in own.items() if lam is not None}

    @staticmethod
    def report(lambdas: Mapping[str, float]) -> dict[str, float]:
        """Turn one λ per class into `Applied.chosen`."""
        return {"lam": lambdas["P"]} | {FIELD_OF_CLASS[name]: lam for name, lam in lambdas.items()}

    @staticmethod
    def per_sample(lambdas: Mapping[str, float], marks: Marks, n_samples: int) -> Floats:
        """Return λ(t) at the reference rate. With no marks nothing is known to be flat, so R's λ holds."""
        if not len(marks):
            return np.full(n_samples, lambdas["R"])
        return np.array([lambdas[name] for name in WAVE_CLASSES]).take(_classes(marks, n_samples))

    @classmethod
    def weights(cls, lambdas: Mapping[str, float], block: Block) -> Floats:
        """Return the weight of each difference between a block's samples, at the block's own rate."""
        return per_difference(at_rate(cls.per_sample(lambdas, block.marks, len(block.x)), block.fs))

    def adjusted(self, name: str, value: Value, shown: Self | None = None) -> Self:
        now = shown or self
        following: dict[str, Any] = dict.fromkeys(FIELD_OF_CLASS.values())
        class_of = {field: wave for wave, field in FIELD_OF_CLASS.items()}
        if name == "linked" and value:
            return replace(self, linked=True, lam=now.lam, **following)
        if name == "lam" and (value is None or self.linked):
            return replace(super().adjusted(name, value), **following)
        if name == "lam" and isinstance(value, float) and now.lam is not None:
            scale = value / now.lam
            for wave, lam in now.fixed_lambdas().items():
                following[FIELD_OF_CLASS[wave]] = self.parameter(FIELD_OF_CLASS[wave]).nearest(lam * scale)
            return replace(self, lam=value, **following)
        if name in class_of and self.linked and isinstance(value, float):
            master = self.parameter("lam").nearest(value / PAPER_RATIOS[class_of[name]])
            return replace(self, lam=master, **following)
        return super().adjusted(name, value)


@lru_cache(maxsize=64)
def _classes(marks: Marks, n_samples: int) -> Ints:
    """A slider asks for those of the same tiles at every step."""
    return marks.classes(n_samples)
