"""The beat gate, which makes beats stand out from motion noise."""

from dataclasses import dataclass
from typing import ClassVar

from workbench.dsp.beat_gate import BASELINE_SECONDS, beat_gate
from workbench.engine.parameters import number
from workbench.engine.stage import Applied, Block, Situation, Stage
from workbench.model import Notice


@dataclass(frozen=True, kw_only=True)
class BeatGate(Stage):
    """Follows the marks and no rhythm, so it keeps ectopic beats and leaves a pause empty."""

    key: ClassVar[str] = "beat_gate"
    label: ClassVar[str] = "Beat gate"
    summary: ClassVar[str] = "Keeps each marked QRS and turns down what lies between. For finding beats."
    slot: ClassVar[str] = "modulation"
    rank: ClassVar[int] = 60
    uses_marks: ClassVar[bool] = True
    for_ecg: ClassVar[bool] = True
    local: ClassVar[bool] = True

    between: float = number(
        0.45,
        "Between beats",
        0.0,
        1.0,
        help="The gain outside the QRS. Lower is cleaner, but hides a beat that has no mark.",
    )
    fade: float = number(
        0.08, "Fade", 0.01, 0.3, unit="s", help="How long the gain takes to fall after a QRS."
    )

    @property
    def notices(self) -> tuple[Notice, ...]:
        text = "Not for morphology: the beat gate shrinks P, ST, T and any beat without a mark."
        return (Notice("warning", text),)

    def idle(self, situation: Situation) -> dict[str, str]:
        if situation.marks is None:
            return {"fade": "No effect: the marks are off."}
        return {"fade": "No effect while the gain between beats is 1."} if self.between == 1 else {}

    def margin(self, fs: float) -> float:
        return BASELINE_SECONDS / 2 + 1 / fs

    def apply(self, block: Block) -> Applied:
        return Applied(beat_gate(block.x, block.fs, block.marks, self.between, self.fade))
