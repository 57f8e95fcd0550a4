from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from workbench.engine.stages import stage_types
from workbench.lab import Noise, noisy_channel
from workbench.lab.compare import compare, compare_split, row_count
from workbench.lab.scores import BEAT_ERRORS, MEASURES, score
from workbench.model import Cancelled

RECIPE = wb.Recipe(
    smoothing=wb.stage("local_qv", lam=7), tones=wb.Tones(fundamental=50, harmonics=(1,), extra=())
)


def test_every_method_gets_a_row_that_its_recipe_gives_again(trial):
    raw, *rows = compare(trial, RECIPE)
    assert (raw.label, raw.measures["gain"], raw.measures["removed"]) == ("Raw", 0, 0)
    assert [row.method.key for row in rows] == list(stage_types())
    assert len(rows) + 1 == row_count()
    x, span = trial.channel.read(), slice(trial.start, trial.stop)
    for row in rows:
        cleaned = wb.clean(x, 250, row.recipe, trial.marks).signal
        again = score(x[span], cleaned[span], 250, trial.truth.read()[span])
        assert all(row.measures[key] == again[key] for key in again.keys() - BEAT_ERRORS)
        assert all(row.measures[key] > 0 for key in BEAT_ERRORS)
        assert row.caution == " ".join(notice.text for notice in row.method.notices)
        assert row.seconds > 0
        assert (row.recipe.smoothing == RECIPE.smoothing) == (
            row.method.slot != "smoothing" or row.method.key == "local_qv"
        )


def test_alone_and_without_a_truth(trial):
    rows = compare(replace(trial, truth=None), RECIPE, alone=True)
    _, row = next(rows), next(rows)
    assert row.recipe.stages == (row.method,)
    assert set(row.measures) == {"kurtosis", "quality_index", "removed"}


def test_split_noise_leaves_each_step_its_own_whatever_else_was_added(trial):
    def hum_rows(noise):
        noisy = replace(trial, channel=noisy_channel(trial.truth, noise))
        rows = list(compare_split(noisy, RECIPE, noise, None))
        assert len(rows) == row_count(split=True)
        return {row.noises for row in rows}, [row.measures for row in rows if row.noises == ("hum",)]

    quiet, swamped = hum_rows(Noise(hum=50)), hum_rows(Noise(hum=50, white=200, muscle=50, wander=300))
    assert quiet[0] == {(), ("hum",)}
    assert swamped[0] == {("wander",), ("hum",), ("white", "muscle")}
    assert quiet[1] == swamped[1]


def test_recorded_wander_reaches_the_baseline_methods_and_rows_say_whose_settings_they_had(trial):
    wander = wb.Channel.from_array(np.sin(2 * np.pi * 0.1 * np.arange(15000) / 250), 250)
    rows = [row for row in compare_split(trial, RECIPE, Noise(recorded=200), wander) if row.method]
    assert all(row.measures["gain"] > 3 for row in rows if row.method.slot == "baseline")
    assert [row.method for row in rows if row.from_recipe] == [*RECIPE.stages]


def test_a_line_in_the_truth_does_not_hide_what_hum_methods_gain(trial):
    line = 0.03 * np.sin(2 * np.pi * 83 * np.arange(trial.truth.n_samples) / 250)
    lined = replace(trial, truth=wb.Channel.from_array(trial.truth.read() + line, 250))
    rows = compare_split(lined, wb.Recipe(), Noise(hum=50), None)
    # Were the line removed too, no gain could pass 15 dB.
    assert min(row.measures["gain"] for row in rows if row.method and row.noises) > 18


def test_a_method_that_fails_gets_a_row_and_the_rest_go_on(trial, failing_method):
    rows = {row.label: row for row in compare(trial, RECIPE, alone=True)}
    failed = rows.pop(failing_method.label)
    assert failed.caution == "It failed. It needs a licence."
    assert np.isnan(list(failed.measures.values())).all()
    assert all(np.isfinite(row.measures["gain"]) for row in rows.values())


def test_errors_in_microvolts_need_a_voltage(trial):
    unitless = replace(trial, truth=replace(trial.truth, unit=""))
    assert np.isnan(list(unitless.measure(RECIPE, BEAT_ERRORS).values())).all()


def test_the_checkpoint_stops_it(trial):
    def cancel():
        raise Cancelled

    with pytest.raises(Cancelled):
        next(compare(replace(trial, checkpoint=cancel), RECIPE))


def test_an_offset_is_no_error(trial):
    x, truth = trial.channel.read(), trial.truth.read()
    assert score(x, x + 5, 250, truth)["gain"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("x", [np.empty(0), np.full(900, np.nan), np.zeros(900)])
def test_an_empty_or_flat_span_has_blank_measures(x):
    scores = score(x, x, 250, x)
    assert set(scores) == set(MEASURES)
    assert np.isnan([scores["gain"], scores["kurtosis"], scores["quality_index"]]).all()
