"""The Marks menu: tools, and every edit of marks by keys."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QPointF
from PySide6.QtWidgets import QMenu

from workbench.engine.like_beats import apply_to_like_beats
from workbench.engine.marking import MarkEdits
from workbench.gui.features.marks import mark_editor
from workbench.gui.features.marks.mark_editor import EDGES, MarkEditor
from workbench.gui.features.marks.tools import DrawTool, SelectTool, mark_at
from workbench.gui.frames.frame import Frame, Polyline
from workbench.gui.frames.framing import is_wide
from workbench.gui.window.main_window import MainWindow
from workbench.model import WAVES, InputError, Mark, Marks
from workbench.session.session import Session

NUDGE_SECONDS = 0.004
NEW_MARK_SECONDS = 0.1
SEARCH_SECONDS = 60.0
CONTEXT_ACTIONS = ("relabel_P", "relabel_QRS", "relabel_T", "like_beats", "delete_mark")


class Marking(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        document, bind, tools = window.document, window.commands.bind, window.traces.pointer.tools
        tools |= {"select": SelectTool(document)} | {wave: DrawTool(document, wave) for wave in WAVES}
        for tool in ("select", *WAVES):
            bind(f"tool_{tool}", partial(self._take_tool, tool), checked=partial(self._holds, tool))
        on_selection = partial(bind, enabled=lambda: document.selection)
        for wave in WAVES:
            on_selection(f"relabel_{wave}", partial(self._relabel, wave))
        for part in ("mark", *EDGES):
            on_selection(f"{part}_earlier", partial(self._nudge, part, -1))
            on_selection(f"{part}_later", partial(self._nudge, part, 1))
        on_selection("delete_mark", self._delete)
        on_selection("like_beats", self._apply_to_like_beats)
        bind("previous_mark", partial(self._step, -1))
        bind("next_mark", partial(self._step, 1))
        bind("insert_mark", self._insert)
        bind("detect_again", self._detect_again)
        bind("discard_edits", self._discard_edits, enabled=self._has_edits)
        bind(
            "share_marks",
            self._share,
            checked=lambda: document.work.shared_marks is not None,
            enabled=lambda: len(document.session.signals.channels) > 1,
        )
        window.traces.menu_fillers.append(self._fill_menu)
        window.live.framed.connect(self._drop_lost_selection)

    @property
    def _edits(self) -> MarkEdits:
        return self._document.work.edits_of(self._document.session.mark_owner())

    @property
    def _trace(self) -> Polyline:
        frame = self._window.live.frame
        return frame.own_lane.raw if frame and frame.lanes else Polyline()

    def _holds(self, tool: str) -> bool:
        return self._document.tool == tool

    def _has_edits(self) -> bool:
        return bool(len(self._edits.placed) or len(self._edits.erased))

    def _take_tool(self, tool: str) -> None:
        if tool != "select":
            self._document.set_view(show_marks=True)
        elif self._holds("select"):
            self._document.select(None)
        self._document.set_tool(tool)
        self._window.traces.setFocus()

    def _replace_selection(self, text: str, new: Mark | None) -> None:
        MarkEditor(self._document, self._document.selection).put(text, new)

    def _delete(self) -> None:
        self._replace_selection("Delete Mark", None)

    def _relabel(self, wave: str) -> None:
        if (mark := self._document.selection) and mark.wave != wave:
            self._replace_selection(f"Relabel as {wave}", mark_editor.relabelled(mark, wave))

    def _nudge(self, part: str, direction: int) -> None:
        if mark := self._document.selection:
            channel = self._document.session.channel
            step = direction * max(round(NUDGE_SECONDS * channel.fs), 1)
            if part == "mark":
                new = mark_editor.moved(mark, step, channel.n_samples, self._trace, channel.fs)
            else:
                new = mark_editor.with_edge(mark, part, getattr(mark, part) + step, channel.n_samples)
            if new != mark:
                self._replace_selection(f"Nudge {mark.wave} Mark", new)

    def _insert(self) -> None:
        document, channel, view = self._document, self._document.session.channel, self._document.view
        length, after = max(round(NEW_MARK_SECONDS * channel.fs), 1), document.selection
        onset = (
            after.offset + 1 if after else round((view.start + view.seconds / 2) * channel.fs) - length // 2
        )
        onset = max(min(onset, channel.n_samples - 1 - length), 0)
        following = WAVES[(WAVES.index(after.wave) + 1) % len(WAVES)] if after else "QRS"
        wave = document.tool if document.tool in WAVES else following
        offset = min(onset + length, channel.n_samples - 1)
        document.set_view(show_marks=True)
        MarkEditor(document, None).put(
            f"Mark {wave}", mark_editor.drawn(wave, onset, offset, self._trace, channel.fs)
        )

    def _step(self, direction: int) -> None:
        """Select the neighbour of the selected mark, or the mark nearest the middle of the view."""
        session, selected, frame = self._document.session, self._document.selection, self._window.live.frame
        first, last = session.samples(session.view.start, session.view.stop)
        origin = selected.peak if selected and first <= selected.peak < last else (first + last) // 2
        drawn = frame.marks if frame and frame.session is session else Marks()
        if mark := _neighbour(drawn, origin, direction):
            self._reveal(session, mark)
            return
        reach = round(SEARCH_SECONDS * session.channel.fs)
        self._window.jobs.start(
            "",
            lambda _job: _neighbour(
                session.marks().within(origin - reach, origin + reach), origin, direction
            ),
            partial(self._reveal, session),
        )

    def _reveal(self, session: Session, mark: Mark | None) -> None:
        document, fs = self._document, session.channel.fs
        if document.session.channel is not session.channel:
            return
        if mark is None:
            self._window.tell("There is no further mark nearby.")
            return
        document.set_view(show_marks=True)
        if not document.view.start <= mark.onset / fs <= mark.offset / fs <= document.view.stop:
            document.centre_on(mark.peak / fs)
        document.select(mark)

    def _apply_to_like_beats(self) -> None:
        session, selected, owner = (
            self._document.session,
            self._document.selection,
            self._document.session.mark_owner(),
        )
        channel, before = session.signals.channels[owner], self._edits
        if selected is None:
            return
        if channel.fs != session.channel.fs:
            raise InputError(f"These marks belong to {channel.name}. Copy the beat there.")

        def finish(result: tuple[MarkEdits, int]) -> None:
            document = self._document
            if document.session.source is not session.source:
                return
            if document.work.edits_of(owner) != before:
                self._window.messages.warn("The marks changed while beats were being matched. Apply again.")
                return
            document.edit("Apply to Like Beats", document.work.with_edits(owner, result[0]))
            self._window.tell(f"Copied your correction to {result[1]} like beat{'s' * (result[1] != 1)}.")

        self._window.jobs.start(
            "Matching beats",
            lambda job: apply_to_like_beats(channel, session.owned_marks(owner), selected, job.progress),
            finish,
        )

    def _detect_again(self) -> None:
        self._document.set_mark_edits("Detect Again", replace(self._edits, proposed=None))
        self._window.tell("The marks are the detector's" + ", with your edits kept" * self._has_edits() + ".")

    def _discard_edits(self) -> None:
        self._document.set_mark_edits("Discard Edits", MarkEdits(proposed=self._edits.proposed))

    def _share(self) -> None:
        work = self._document.work
        owner = self._document.view.channel if work.shared_marks is None else None
        self._document.edit("Share Marks", replace(work, shared_marks=owner))

    def _fill_menu(self, menu: QMenu, point: QPointF) -> None:
        if (canvas := self._window.traces.canvas) and (mark := mark_at(point, canvas)):
            self._document.select(mark)
            menu.addActions([self._window.commands[name] for name in CONTEXT_ACTIONS])

    def _drop_lost_selection(self, frame: Frame) -> None:
        """Let go of a mark that an undo has taken away."""
        session, mark = frame.session, self._document.selection
        if (
            mark
            and session is self._document.session
            and frame.final
            and not frame.error
            and not is_wide(session)
        ):
            first, last = session.samples(session.view.start, session.view.stop)
            if first <= mark.peak < last and mark not in list(frame.marks.within(mark.peak, mark.peak + 1)):
                self._document.select(None)


def _neighbour(marks: Marks, sample: int, direction: int) -> Mark | None:
    beyond = marks.select(direction * (marks.peak - sample) > 0)
    return beyond[0 if direction > 0 else -1] if len(beyond) else None
