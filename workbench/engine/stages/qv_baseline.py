"""Baseline removal by quadratic variation, knowing nothing of the waves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.dsp.quadratic_variation import local_qv, qv_bandwidth, qv_gain, qv_memory
from workbench.engine.parameters import number
from workbench.engine.stage import Applied, Block, Stage
from workbench.engine.tones import Tones
from workbench.engine.wave_weights import REFERENCE_FS, at_rate
from workbench.model import Floats


@dataclass(frozen=True, kw_only=True)
class QVBaseline(Stage):
    key: ClassVar[str] = "qv_baseline"
    label: ClassVar[str] = "QV baseline"
    summary: ClassVar[str] = "Subtracts a heavily smoothed copy of the signal. Needs no marks."
    slot: ClassVar[str] = "baseline"
    rank: ClassVar[int] = 20
    local: ClassVar[bool] = True

    lam: float = number(
        3e4,
        "λ",
        10.0,
        1e7,
        log=True,
        hertz=lambda lam: qv_bandwidth(lam, REFERENCE_FS),
        help="Stiffness of the baseline. Smaller removes faster wander, and moves the ST segment more.",
    )

    def margin(self, fs: float) -> float:
        return qv_memory(at_rate(self.lam, fs)) / fs

    def apply(self, block: Block) -> Applied:
        centred = block.x - np.mean(block.x)
        return Applied(centred - local_qv(centred, at_rate(self.lam, block.fs)))

    def response(self, frequencies: Floats, fs: float, tones: Tones) -> Mapping[str, Floats]:
        return {"": 1 - qv_gain(frequencies, at_rate(self.lam, fs), fs)}
