import numpy as np
import pytest

import workbench as wb
from workbench.engine.recipe import Recipe
from workbench.engine.response import recipe_response
from workbench.engine.stages import stage
from workbench.engine.tones import Tones

FS = 500.0
MAINS = Tones(fundamental=50, harmonics=(1,), extra=())


@pytest.mark.parametrize("hertz", [0.5, 10, 49, 50, 80])
def test_the_gain_is_what_the_recipe_does_to_a_sinusoid(hertz):
    stages = {"baseline": stage("highpass"), "narrowband": stage("notch"), "smoothing": stage("lowpass")}
    recipe = Recipe(**stages, tones=MAINS, use_beats=False)
    cleaned = wb.clean(np.sin(2 * np.pi * hertz * np.arange(15_000) / FS), FS, recipe).signal
    response = recipe_response(recipe, FS)
    drawn = np.interp(hertz, response.frequencies, response.gains[()])
    assert drawn == pytest.approx(np.sqrt(2) * cleaned[5000:10_000].std(), abs=0.01)


def test_waves_that_share_a_gain_share_a_curve_and_other_stages_are_named():
    recipe = Recipe(baseline=stage("iso_baseline"), smoothing=stage("local_qv"), tones=MAINS)
    response = recipe_response(recipe, FS)
    assert set(response.gains) == {("iso",), ("P", "T"), ("Q", "S"), ("R",)}
    assert response.left_out == (recipe.baseline,)
    assert np.array_equal(recipe_response(recipe, FS, has_marks=False).gains[()], response.gains["R",])
    assert not recipe_response(Recipe(baseline=recipe.baseline), FS).gains
