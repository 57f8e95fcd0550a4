"""Baseline removal through the stretches where the heart is quiet."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.dsp.quadratic_variation import local_qv
from workbench.engine.parameters import number
from workbench.engine.stage import Applied, Block, Stage


@dataclass(frozen=True, kw_only=True)
class IsoBaseline(Stage):
    key: ClassVar[str] = "iso_baseline"
    label: ClassVar[str] = "Wave-aware baseline"
    summary: ClassVar[str] = "Follows the wander between the waves, so the ST segment keeps its level."
    slot: ClassVar[str] = "baseline"
    rank: ClassVar[int] = 0
    uses_marks: ClassVar[bool] = True

    cutoff: float | None = number(None, "Cut-off", 0.05, 3.0, log=True, unit="Hz", help="The fastest wander.")

    def margin(self, fs: float) -> float:
        return 3.0

    def apply(self, block: Block) -> Applied:
        cutoff = self.cutoff or 0.4
        lam, quiet = (block.fs / (2 * np.pi * cutoff)) ** 2, (block.marks.classes(len(block.x)) == 0) + 1e-6
        wander = local_qv(block.x * quiet, lam) / local_qv(quiet, lam)
        return Applied(block.x - wander, {"cutoff": cutoff})
