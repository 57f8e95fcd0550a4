from dataclasses import replace

import pytest

import workbench as wb
from workbench.lab.sweep import sweep

RECIPE = wb.Recipe(
    smoothing=wb.stage("local_qv", enabled=False), tones=wb.Tones(fundamental=50, harmonics=(1,), extra=())
)


def test_the_best_smoothing_lies_between_too_little_and_too_much(trial):
    points = list(sweep(trial, RECIPE, "smoothing", "lam", "gain", points=9))
    best = max(points, key=lambda point: point.score)
    assert [point.value for point in points] == pytest.approx([10.0**k for k in range(-3, 6)])
    assert 10 <= best.value <= 100
    assert best.recipe.smoothing.lam == best.value
    assert trial.measure(best.recipe)["gain"] == best.score > 10


def test_a_switch_is_tried_both_ways(trial):
    assert [point.value for point in sweep(trial, RECIPE, "smoothing", "linked", "kurtosis")] == [False, True]


@pytest.mark.parametrize(
    ("slot", "name", "measure", "cause"),
    [
        ("baseline", "lam", "kurtosis", "no baseline step"),
        ("smoothing", "mu", "kurtosis", "no parameter 'mu'"),
        ("smoothing", "lam", "gain", "Cannot measure 'gain'"),
    ],
)
def test_what_cannot_be_swept_is_refused(trial, slot, name, measure, cause):
    with pytest.raises(wb.InputError, match=cause):
        next(sweep(replace(trial, truth=None), RECIPE, slot, name, measure))
