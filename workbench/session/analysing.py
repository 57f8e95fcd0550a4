"""A session's analysis. What is costly in it is kept with the session's signals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from workbench.analysis.rhythm.analysis import Analysis, Context
from workbench.analysis.rhythm.file_labels import file_labels
from workbench.analysis.rhythm.proposal import Proposal, propose
from workbench.analysis.rhythm.running import context_of
from workbench.analysis.rhythm.scanner import Scanner, heart_leads
from workbench.model import Annotations, Progress, no_progress
from workbench.model.leads import may_be_ecg
from workbench.model.spans import Span
from workbench.session.contents import Proposed

if TYPE_CHECKING:
    from workbench.session.session import Session

CONTEXT_SECONDS = 150.0
"""A span is analysed with this much on each side, which tells what the heart's usual beat is."""


class Found(NamedTuple):
    """An analysis but for the reader's review."""

    proposal: Proposal
    context: Context

    def reviewed(self, session: Session, span: Span | None = None) -> Analysis:
        proposal, work = self.proposal, session.work
        if work.review.file_labels:
            proposal = _as_labelled(proposal, session.source.recording.annotations)
        return Analysis(proposal, self.context, work.review, work.excluded, span)


def leads_with(session: Session, channel: int) -> list[int]:
    """Return the leads of a channel's heart; for a derived lead or another signal, those of the main one."""
    signals = session.signals
    own = channel < signals.n_recorded and may_be_ecg(signals.channels[channel])
    return heart_leads(signals, signals.group(channel) if own else None)


class Analyser:
    """Analyses some leads of a session, in whole or in part."""

    def __init__(
        self, session: Session, numbers: Sequence[int], checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        self._session = session
        self.scanner = Scanner(session.signals, numbers, session.marks, session.signals.scanned, checkpoint)
        self._context = context_of(session.signals, self.scanner, session.marks, session.notices)

    @property
    def kept(self) -> Found | None:
        """The whole analysis, if it was made before from these leads and marks."""
        kept = kept_proposal(self._session)
        return Found(kept.proposal, self._context) if kept and kept.numbers == self.scanner.numbers else None

    def around(self, span: Span | None) -> range:
        return self.scanner.tiles(span and (span[0] - CONTEXT_SECONDS, span[1] + CONTEXT_SECONDS))

    def found(self, tiles: Sequence[int], progress: Progress = no_progress, jobs: int = 1) -> Found:
        scanner, work = self.scanner, self._session.work
        proposal = propose(scanner.scan(tiles, progress, jobs), scanner.channel, jobs)
        if len(tiles) == len(scanner.grid):
            self._session.signals.proposed = Proposed(
                scanner.numbers, (work.edits, work.shared_marks), proposal
            )
        return Found(proposal, self._context)


def kept_proposal(session: Session) -> Proposed | None:
    kept, work = session.signals.proposed, session.work
    return kept if kept and kept.marks == (work.edits, work.shared_marks) else None


def analyse(
    session: Session, numbers: Sequence[int], span: Span | None, progress: Progress, jobs: int = 1
) -> Analysis:
    analyser = Analyser(session, numbers)
    return (analyser.kept or analyser.found(analyser.around(span), progress, jobs)).reviewed(session, span)


@lru_cache(maxsize=1)
def _as_labelled(proposal: Proposal, annotations: Annotations) -> Proposal:
    return proposal.with_labels(*file_labels(annotations))
