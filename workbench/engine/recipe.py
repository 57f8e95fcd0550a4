"""A recipe: up to four stages and the frequencies they remove."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from workbench.engine.stage import SLOTS, Stage
from workbench.engine.tones import Tones
from workbench.model import InputError


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to clean a signal. The slots run in the order listed; each may be empty."""

    baseline: Stage | None = None
    narrowband: Stage | None = None
    smoothing: Stage | None = None
    modulation: Stage | None = None
    tones: Tones = field(default_factory=Tones)
    use_beats: bool = True
    """Whether stages are given the P, QRS and T marks."""

    def __post_init__(self) -> None:
        for slot in SLOTS:
            stage = getattr(self, slot)
            if stage is not None and not isinstance(stage, Stage):
                raise InputError(f"The {slot} slot takes a stage or None, not {stage!r}.")
            if stage is not None and stage.slot != slot:
                raise InputError(f"{stage.key} belongs in the {stage.slot} slot, not in {slot}.")
        if not isinstance(self.tones, Tones):
            raise InputError(f"tones must be a Tones, not {self.tones!r}.")
        if not isinstance(self.use_beats, bool):
            raise InputError(f"use_beats must be true or false, not {self.use_beats!r}.")

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The stages that are switched on, in the order they run."""
        return tuple(stage for slot in SLOTS if (stage := getattr(self, slot)) and stage.enabled)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What must be said wherever this recipe's output appears."""
        return tuple(stage.caution for stage in self.stages if stage.caution)

    def with_stage(self, stage: Stage) -> Recipe:
        """Return the recipe with this stage in its slot."""
        change: dict[str, Any] = {stage.slot: stage}
        return replace(self, **change)
