"""What each lesson says, and what it invites the student to try, is true of the signals it sets up."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from workbench.dsp.line_track import line_track
from workbench.dsp.modulation_spectrum import modulation_spectrogram
from workbench.dsp.spectrum import power_spectrum
from workbench.engine.lead import automatic_marks
from workbench.engine.marking import EditedMarks, MarkEdits
from workbench.engine.pipeline import Pipeline
from workbench.engine.response import recipe_response
from workbench.engine.stages import stage
from workbench.lab.demo import synthetic_recording
from workbench.lab.lessons.equations import explained_stage
from workbench.lab.lessons.file import built_in_lessons
from workbench.lab.lessons.questions import Task
from workbench.lab.lessons.readings import Observation, reading
from workbench.lab.measures import rms
from workbench.lab.noise import noisy_channel
from workbench.model import Marks

FS, START, STOP = 500, 10_000, 15_000
NO_MARKS = Marks()


class Run:
    """Ten seconds of a step, from where it opens."""

    def __init__(self, step, drawn=NO_MARKS):
        recording = synthetic_recording(step.heart)
        self.step, self.channel = step, noisy_channel(recording.channels[0], step.noise)
        self.waves, self.drawn = recording.marks[0], drawn
        proposed = self.waves if step.marks.exact else automatic_marks(self.channel)
        self.marks = EditedMarks(proposed, step.marks.laid_over(MarkEdits(), FS).placing(drawn))
        self.truth, self.raw = recording.channels[0].read(START, STOP), self.channel.read(START, STOP)
        marks = self.waves.within(START, STOP).shifted(-START)
        self.qrs = marks.select((marks.wave == "QRS") & (marks.onset > 150) & (marks.offset < 4750))
        self.classes = marks.classes(STOP - START)
        self.in_qrs = self.qrs.classes(STOP - START) > 0

    def pipeline(self, recipe=None, **changes):
        """`changes` are controls of the recipe's only stage, moved as in the window."""
        recipe = recipe or self.step.recipe
        method = recipe.baseline or recipe.narrowband or recipe.smoothing or recipe.modulation
        for name, value in changes.items():
            method = method.adjusted(name, value)
        return Pipeline(self.channel, recipe.with_stage(method) if method else recipe, self.marks)

    def cleaned(self, recipe=None, **changes):
        return self.pipeline(recipe, **changes).read(START, STOP)

    def error(self, recipe=None, **changes):
        return self.cleaned(recipe, **changes) - self.truth

    def read(self, name, recipe=None, **changes):
        """Take a reading on the span that the step shows."""
        pipeline, n = self.pipeline(recipe, **changes), round(self.step.view.seconds * FS)
        waves, drawn = (marks.within(START, START + n).shifted(-START) for marks in (self.waves, self.drawn))
        signals = {"raw": self.raw[:n], "cleaned": pipeline.read(START, START + n), "truth": self.truth[:n]}
        seen = Observation(**signals, fs=FS, unit="mV", waves=waves, drawn=drawn, recipe=pipeline.recipe)
        return reading(name).of(seen)

    def done(self, recipe=None, **changes):
        [task] = [each for each in self.step.questions if isinstance(each, Task)]
        return task.check({name: self.read(name, recipe, **changes) for name in task.needs}).right

    def tuned(self, **tones):
        return replace(self.step.recipe, tones=replace(self.step.recipe.tones, **tones))

    def near(self, x, first_ms, last_ms):
        """Return a row for each beat, timed from its R peak."""
        return x[np.add.outer(self.qrs.peak, np.arange(first_ms * FS // 1000, last_ms * FS // 1000))]


@cache
def runs(title):
    return [Run(step) for step in next(each for each in built_in_lessons() if title in each.title).steps]


def level(x, hertz):
    frequencies, decibels = power_spectrum(x, FS)
    return decibels[np.abs(frequencies - hertz) < 0.3].max()


@pytest.mark.parametrize("lesson", built_in_lessons(), ids=lambda lesson: lesson.title)
def test_no_task_starts_done_and_all_that_is_asked_can_be_measured(lesson):
    for run in runs(lesson.title):
        assert run.step.view.start * FS == START
        assert run.step.heart.shape == "normal"
        term = run.step.term
        assert not term or term in run.step.heart.parameters() or explained_stage(run.step.recipe, term)
        for question in run.step.questions:
            assert all(np.isfinite(run.read(name)) for name in question.needs)
            assert not (isinstance(question, Task) and run.done())


def test_a_notch_rings():
    hummed, clean, zero_phase, tracked = runs("notch")
    assert level(hummed.cleaned(), 50) < level(hummed.raw, 50) - 20
    assert np.array_equal(clean.raw, clean.truth)
    ring, narrow = clean.error(), clean.error(width=1.0)
    assert clean.read("ripple") > 60
    assert clean.read("ripple_line") == pytest.approx(50, abs=2)
    assert rms(clean.near(ring, -70, -40)) < 0.25 * rms(clean.near(ring, 40, 70))
    assert clean.done(width=1.0)
    assert rms(clean.near(narrow, 250, 320)) > 2 * rms(clean.near(ring, 250, 320))
    both_ways = zero_phase.error()
    assert rms(clean.near(both_ways, -70, -40)) == pytest.approx(rms(clean.near(both_ways, 40, 70)), rel=0.4)
    assert rms(tracked.error()) < rms(tracked.error(tracked.step.pinned)) / 10
    blind = tracked.step.recipe.with_stage(stage("mqv", lam=2000))
    assert tracked.read("ripple", blind) > 20 > 5 * tracked.read("ripple")


def test_no_one_lambda_suits_both_peak_and_flat():
    small, large, local, _ = runs("local λ")
    assert small.read("r_kept") > 90
    assert small.done(lam=10.0)
    assert small.read("r_kept", lam=10.0) < 75
    assert 45 < large.read("r_kept") < 58
    assert large.done(lam_r=0.3)
    assert local.read("r_kept") > 90
    assert local.step.pinned == large.step.recipe
    assert max(large.read("flat_noise"), local.read("flat_noise")) < small.read("flat_noise") / 5
    lambdas = local.step.recipe.smoothing.fixed_lambdas()
    assert max(lambdas, key=lambdas.get) == "iso"
    assert len(recipe_response(large.step.recipe, FS).gains) == 1


def test_a_t_wave_stands_up_when_it_is_marked():
    unmarked = runs("local λ")[3]
    waves = unmarked.waves.only("T").within(START, START + 2 * FS)
    assert unmarked.read("t_kept") < 60
    marked = Run(unmarked.step, waves.select([0]).shifted(10))
    first, second = (marked.cleaned() / np.maximum(marked.truth, 0.1))[waves.peak - START]
    assert marked.done()
    assert first > 0.85 > 0.6 > second
    assert not Run(unmarked.step, waves.select([0]).shifted(50)).done()


def test_nu_takes_hum_out_of_the_qrs():
    without, too_low, mistuned = runs("ν")
    flat, t_wave = (rms(without.error()[without.classes == k]) for k in (0, 5))
    assert without.read("qrs_error") / 1000 > 2 * t_wave > 2 * flat
    assert without.read("r_kept", lam=300.0) < 80
    assert rms(np.diff(without.error(lam=300.0), 2)[without.in_qrs[1:-1]]) > 0.005
    assert too_low.step.pinned == without.step.recipe
    assert too_low.read("noise_left") > 0.9 * without.read("noise_left")
    assert too_low.done(nu=0.03)
    assert too_low.read("qrs_error", nu=0.03) < without.read("qrs_error") / 5
    assert mistuned.read("noise_left") > 0.9 * without.read("noise_left")
    assert mistuned.read("noise_line") == pytest.approx(50.5, abs=0.05)
    assert all(mistuned.done(mistuned.tuned(fundamental=hertz)) for hertz in (50.49, 50.5, 50.51))
    assert mistuned.read("noise_left", mistuned.tuned(fundamental=50.4)) > 0.8 * without.read("noise_left")


def test_a_tracker_follows_the_drift_that_a_narrow_filter_misses():
    steady, drifting, tracked = runs("drifts")
    assert steady.read("noise_left") < 5
    assert steady.done(steady.tuned(fundamental=50.3))
    assert steady.read("noise_left", steady.tuned(fundamental=50.3)) > 90
    assert drifting.read("noise_left") > 70
    assert drifting.done(lam=3000.0)
    assert tracked.read("noise_left") < 5
    hum, removed, late = (
        line_track(x, FS, 50)
        for x in (tracked.raw, tracked.raw - tracked.cleaned(), tracked.raw - tracked.cleaned(lam_1=1e8))
    )
    assert 0.7 < np.ptp(hum.frequency) < 1.5
    assert np.abs(removed.frequency - hum.frequency).max() < 0.03
    assert np.abs(removed.amplitude / hum.amplitude - 1).max() < 0.05
    assert np.abs(late.amplitude / hum.amplitude - 1).max() > 0.2


def test_the_unknown_frequency_stands_out():
    wrong, untouched, found = runs("unknown")
    assert wrong.read("noise_left") > 95
    assert wrong.read("noise_line") == pytest.approx(73.4, abs=0.05)
    frequencies, decibels = power_spectrum(untouched.cleaned(), FS)
    lines = frequencies[(frequencies > 40) & (decibels > np.median(decibels) + 30)]
    assert set(np.round(lines / 73.4, 1)) == {1, 2}
    assert not untouched.done(untouched.tuned(extra=(73.4,)))
    assert untouched.done(untouched.tuned(extra=(73.42, 146.78)))
    assert found.step.recipe.tones.frequencies == (73.4, 146.8)
    assert found.read("noise_left") < 10
    assert level(found.cleaned(found.tuned(harmonics=(1,))), 146.8) > level(found.cleaned(), 146.8) + 30


def test_the_modulation_spectrogram_tells_heart_from_hum_and_noise():
    slow, fast, hummed, noisy = runs("modulation")

    def strength(x, modulations, carrier=15):
        picture = modulation_spectrogram(x, FS)
        row = picture.amplitude[np.abs(picture.carrier_hz - carrier).argmin()]
        return np.interp(modulations, picture.modulation_hz, row)

    def contrast(x, rate=1):
        return np.min(strength(x, rate * np.array([1, 2, 3])) / strength(x, rate * np.array([1.5, 2.5, 3.5])))

    assert contrast(slow.raw) > 10
    assert contrast(fast.raw, 2) > 10
    assert fast.read("heart_rate") == pytest.approx(120, abs=2)
    uneven = Run(replace(fast.step, heart=replace(fast.step.heart, variability=10)))
    assert contrast(uneven.raw, 2) < contrast(fast.raw, 2) / 3
    steady, *changing = strength(hummed.raw, [0, 1, 2, 3], 50)
    assert steady > 30 * max(changing)
    assert strength(hummed.cleaned(enabled=True), 0, 50) < steady / 30
    assert hummed.done(enabled=True)
    assert contrast(noisy.raw) < contrast(slow.raw) / 3
    assert contrast(noisy.cleaned()) > 1.5 * contrast(noisy.raw)
    assert noisy.read("r_kept") < 80


def test_a_causal_high_pass_invents_an_st_shift():
    gentle, causal, zero_phase, aware = runs("high-pass")
    assert gentle.read("noise_left") > 70
    assert gentle.done(cutoff=0.4)
    assert causal.read("st_shift") < -0.08
    assert abs(causal.read("st_shift", cutoff=0.05)) < 0.02
    assert zero_phase.step.pinned == causal.step.recipe
    assert zero_phase.read("largest_error") < 10
    assert not zero_phase.done(cutoff=0.9)
    assert zero_phase.done(cutoff=2.0)
    assert aware.read("noise_left") < 15
    assert abs(aware.read("st_shift")) < 0.02
