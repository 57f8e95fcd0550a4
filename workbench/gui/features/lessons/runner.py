"""Running a lesson. It borrows the window, and gives it back as it found it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QScrollArea

from workbench.engine.work import Work
from workbench.gui.features.files.opener import Opener, name_filters
from workbench.gui.features.lessons import staging
from workbench.gui.features.lessons.authoring import LESSON_FILES, StepDialog
from workbench.gui.features.lessons.equation_bar import EquationBar
from workbench.gui.features.lessons.hum_track import HumTrackView
from workbench.gui.features.lessons.panel import HEART, OTHER, OWN, LessonPanel
from workbench.gui.features.spectra.spectrum import SpectrumView
from workbench.gui.features.tuning.panel import RecipePanel
from workbench.gui.frames.excerpt import Excerpt
from workbench.gui.widgets.controls import in_sight
from workbench.gui.widgets.dialogs import confirm
from workbench.gui.widgets.file_choice import choose_to_open
from workbench.gui.widgets.settings_form import SettingsForm
from workbench.gui.window.main_window import MainWindow
from workbench.lab.lessons.equations import TONES
from workbench.lab.lessons.file import built_in_lessons, load_lesson
from workbench.lab.lessons.questions import Figures
from workbench.lab.lessons.readings import reading
from workbench.lab.lessons.steps import Lesson, Staging, Step
from workbench.model import ImportSettings, InputError
from workbench.session.signals import Source

LAYOUT = "teach"
ALWAYS_OPEN = ("lessons", "recipe")
MOST_OF_HEIGHT = 0.55


class Found(NamedTuple):
    """What a lesson found and the document does not keep."""

    layout: str
    band: tuple[float, float]


class LessonRunner(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._document, commands = window, window.document, window.commands
        self._panel = panel = LessonPanel(window.document, [commands["open_lesson"], commands["save_step"]])
        self._equation = EquationBar(window.document)
        self._found: Found | None = None
        self._setup: staging.Setup | None = None
        self._signal = HEART
        self._own_work: Work | None = None
        """The user's work on their recording, with the marks and notes that they have added in the lesson."""
        self._awaited: tuple[Lesson, int, set[tuple[int, int]]] | None = None
        """Where to go on once the recording that the student chose has opened."""
        self._given_back: Source | None = None
        self._last_file: Path | None = None
        self._dock = window.add_panel("lessons", "Lessons", panel)
        window.add_panel_on_demand(
            "hum_track", "Hum track", partial(HumTrackView, window.document, window.live)
        )
        window.column.insertWidget(window.column.indexOf(window.traces), self._equation)
        window.column.setStretchFactor(window.traces, 1)
        self._laid_out = QTimer(self, singleShot=True, interval=0)
        self._laid_out.timeout.connect(self._share_side)
        panel.chosen.connect(self.show_step)
        panel.left.connect(self._finish)
        panel.answered.connect(window.traces.setFocus)
        panel.signal.activated.connect(self._choose_signal)
        for signal in (panel.width_changed, window.document.theme_changed):
            signal.connect(self._laid_out.start)
        window.document.opened.connect(self._follow_opening)
        window.guards.insert(0, self.leave)  # what is then asked about, or carried over, is the user's own
        window.installEventFilter(self)
        window.layouts.switched.connect(self._arrange)
        window.live.watch(panel, self._measure, self._show_figures)
        commands.bind("open_lesson", self._open_file)
        commands.bind("save_step", self._save_step)
        commands.bind("next_step", partial(panel.turn, 1), enabled=lambda: panel.lesson)
        commands.bind("previous_step", partial(panel.turn, -1), enabled=lambda: panel.index)
        commands.bind("leave_lesson", self._finish, enabled=lambda: panel.lesson)
        for lesson in built_in_lessons():
            action = commands.menus["lessons"].addAction(lesson.title, partial(self.show_step, lesson, 0))
            action.setStatusTip(lesson.summary)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._laid_out.start()
        return False

    def show_step(self, lesson: Lesson, index: int, signal: str | None = None) -> None:
        window, document, panel = self._window, self._document, self._panel
        if not self._put_step_away():
            return
        own, step, self._awaited = document.own_session, lesson.steps[index], None
        name = None if own.lab.heart else own.source.recording.name
        self._found = self._found or Found(window.layouts.current, self._band())
        self._own_work = self._own_work or own.work
        self._signal = signal or (self._signal if lesson is panel.lesson else HEART)
        if name is not None and (self._signal == OWN or (step.recording is not None and signal is None)):
            setup = staging.on_recording(step, own, self._own_work)
        else:
            setup = staging.on_heart(step, lesson.title)
        self._setup, view = setup, setup.step.view
        document.set_tool("select")
        document.open(setup.source, setup.work, view.as_view(), setup.lab, borrow=True)
        if window.layouts.current != LAYOUT:
            window.layouts.switch(LAYOUT)
            document.set_view(**vars(view.as_view()))
        document.pin(step.pinned)
        document.show_truth(view.truth)
        self._show_band((view.low_hz, view.high_hz))
        self._equation.point_at(step.term)
        panel.offer_signals(name, HEART if setup.lab.heart else OWN)
        panel.display(lesson, index, _remark(step, None if setup.lab.heart else name))
        self._arrange()
        window.commands.refresh()
        window.live.refresh()
        if window.focusWidget() not in (panel.next, panel.back, panel.again):
            window.traces.setFocus()

    def leave(self) -> bool:
        """Put back what the lesson found. Return False if the user would rather stay."""
        window, document, found = self._window, self._document, self._found
        if found is None:
            return True
        if not self._put_step_away():
            return False
        own, work, keep = document.own_session, self._own_work, False
        if work != own.work:
            text = f"Keep the marks and notes that you made on {own.source.recording.name} in this lesson?"
            if (answer := confirm(window, "Leave the Lesson", text, yes="&Keep", no="&Discard")) is None:
                return False
            keep = answer
        self._end()
        if window.layouts.current == LAYOUT != found.layout:
            window.layouts.switch(found.layout)
        document.set_tool("select")
        self._given_back = own.source
        document.give_back()
        self._given_back = None
        self._show_band(found.band)
        if keep:
            document.edit("Keep the Lesson's Marks", work)
        return True

    def _put_step_away(self) -> bool:
        """Remember what was done by hand on the user's recording. On the heart, ask only about notes."""
        setup, now = self._setup, self._document.work
        if setup and setup.own_work:
            self._own_work = staging.students_share(setup.own_work, setup.work, now)
        elif setup and now.notes:
            text = "The notes on this step's heart go with it. Save Workspace keeps them."
            return bool(confirm(self._window, "Leave the Step", text, yes="&Go On"))
        return True

    def _finish(self) -> None:
        score = self._panel.score
        if self.leave():
            name = self._document.session.source.recording.name
            self._window.tell(f"{f'{score}. ' * bool(score)}Back to {name}, as you left it.")

    def _end(self) -> None:
        self._found = self._setup = self._own_work = None
        self._panel.display(None)
        self._window.layouts.release()
        if self._window.commands["presentation"].isChecked():
            self._window.layouts.confine(())
        self._window.commands.refresh()

    def _choose_signal(self) -> None:
        panel, setup = self._panel, self._setup
        if not (panel.lesson and setup):
            return
        signal = panel.signal.currentData()
        panel.signal.choose(HEART if setup.lab.heart else OWN)
        if signal != OTHER:
            self.show_step(panel.lesson, panel.index, signal)
        elif path := choose_to_open(self._window, "Open", name_filters(workspaces=True)):
            self._awaited = panel.lesson, panel.index, set(panel.solved)
            if opener := self._window.findChild(Opener):
                opener.gave_up.connect(self._await_nothing, Qt.ConnectionType.UniqueConnection)
            self._window.open_requested.emit(path, ImportSettings())

    def _await_nothing(self) -> None:
        self._awaited = None

    def _follow_opening(self) -> None:
        if not self._document.borrowed:
            if self._found:
                self._end()
            if self._awaited and self._document.session.source is not self._given_back:
                QTimer.singleShot(0, self, self._go_on)  # once the opening has said all it has to say

    def _go_on(self) -> None:
        awaited, self._awaited = self._awaited, None
        if awaited:
            lesson, index, solved = awaited
            warnings = self._window.messages.text
            self.show_step(lesson, index, OWN)
            self._panel.restore(solved)
            self._window.messages.warn(warnings)

    def _measure(self, excerpt: Excerpt) -> tuple[Step, Figures] | None:
        setup = self._setup
        if not setup or setup.source is not excerpt.session.source or not setup.step.questions:
            return None
        seen, names = staging.observe(excerpt), {n for each in setup.step.questions for n in each.needs}
        return setup.step, {name: reading(name).of(seen) for name in names}

    def _show_figures(self, measured: tuple[Step, Figures] | None) -> None:
        if measured and self._setup and measured[0] is self._setup.step:
            for card in self._panel.cards:
                card.take(measured[1])

    def _open_file(self) -> None:
        if path := choose_to_open(self._window, "Open a Lesson", [LESSON_FILES, "All files (*)"]):
            lesson, known = load_lesson(path), self._window.layouts.docks
            if unknown := [name for step in lesson.steps for name in step.panels if name not in known]:
                raise InputError(
                    f"Cannot use the lesson {path}. There is no panel {unknown[0]!r}. "
                    f"The panels are: {', '.join(sorted(known))}."
                )
            self.show_step(lesson, 0)

    def _save_step(self) -> None:
        window, session = self._window, self._document.session
        docks = window.layouts.docks
        panels = tuple(name for name in docks if name not in ALWAYS_OPEN and in_sight(docks[name]))
        step = replace(staging.present_step(session, self._band(), panels), term=self._equation.setting)
        dialog = StepDialog(window, step, self._last_file, session.source.recording.files)
        if dialog.answered() and dialog.saved:
            self._last_file, lesson = dialog.saved
            window.tell(f"Saved step {len(lesson.steps)} of {lesson.title} to {self._last_file.name}.")

    def _band(self) -> tuple[float, float]:
        spectrum = self._window.findChild(SpectrumView)
        low, high = spectrum.plot.viewRange()[0] if spectrum else (Staging().low_hz, Staging().high_hz)
        return float(low), float(high)

    def _show_band(self, band: tuple[float, float]) -> None:
        if spectrum := self._window.findChild(SpectrumView):
            spectrum.show_band(*band)

    def _arrange(self) -> None:
        layouts = self._window.layouts
        self._equation.want(layouts.current == LAYOUT)
        if self._setup and layouts.current == LAYOUT:
            layouts.confine((*ALWAYS_OPEN, *(n for n in self._setup.step.panels if n in layouts.docks)))
            self._laid_out.start()

    def _share_side(self) -> None:
        """Give the words the height they need."""
        window, setup = self._window, self._setup
        if not setup or window.layouts.current != LAYOUT:
            return
        below, title = window.layouts.docks["recipe"], self._dock.height() - self._panel.height()
        height = min(self._panel.height_needed() + title, round(MOST_OF_HEIGHT * window.height()))
        rest = self._dock.height() + below.height() - height
        window.resizeDocks([self._dock, below], [height, rest], Qt.Orientation.Vertical)
        window.layout().activate()  # type: ignore[union-attr]
        self._scroll_to(setup.step)

    def _scroll_to(self, step: Step) -> None:
        """Bring the step's method into sight, and then the control of its term."""
        docks = self._window.layouts.docks
        area, recipe = docks["recipe"].widget(), docks["recipe"].findChild(RecipePanel)
        if isinstance(area, QScrollArea) and recipe:
            tops = [section.y() for slot, section in recipe.sections.items() if getattr(step.recipe, slot)]
            area.verticalScrollBar().setValue(max(tops, default=0))
            if step.term == TONES:
                area.ensureWidgetVisible(recipe.frequencies, 0, 0)
        for each in (
            *docks["recipe"].findChildren(QScrollArea),
            *docks["noise_lab"].findChildren(QScrollArea),
        ):
            for form in each.findChildren(SettingsForm):
                if step.term in form.controls and form.isVisible():
                    each.ensureWidgetVisible(form.controls[step.term], 0, form.fontMetrics().height())
            each.horizontalScrollBar().setValue(0)  # in a narrow panel the labels matter most


def _remark(step: Step, recording: str | None) -> str:
    """Say where the signal is not the one that the words were written for."""
    if step.recording == recording:
        return ""
    if step.recording is not None:
        return f"This step was made on {step.recording}. Open it from the list above."
    return "Your recording, with this step's noise added. The text's figures are for the teaching heart."
