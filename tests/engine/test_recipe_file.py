import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from workbench.engine.recipe_file import recipe_from_dict, recipe_to_dict
from workbench.engine.stages import stage_types


@given(st.sampled_from(sorted(stage_types())), st.floats(0, 1))
def test_any_stage_survives_the_file_form(key, fraction):
    numeric = {n: p for n, p in stage_types()[key].parameters().items() if p.kind in ("number", "integer")}
    step = wb.stage(key, **{name: parameter.at(fraction) for name, parameter in numeric.items()})
    recipe = wb.Recipe(tones=wb.Tones(fundamental=59.97, extra=(16.7,))).with_stage(step)
    assert recipe_from_dict(json.loads(json.dumps(recipe_to_dict(recipe)))) == recipe


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "newer"),
        ({"smoothing": {"method": "magic"}}, "no method 'magic'"),
        ({"smoothing": {"method": "mqv"}}, "belongs in the narrowband slot"),
        ({"smoothing": {"method": "local_qv", "lambda": 3}}, "no parameter 'lambda'"),
        ({"smoothing": {"method": "local_qv", "nu": -1}}, "nu must be a number"),
        ({"tones": {"harmonics": [1.5]}}, "whole number"),
        ({"smothing": None}, "no entry 'smothing'"),
    ],
)
def test_a_wrong_recipe_is_refused_with_its_cause(tmp_path, change, cause):
    path = tmp_path / "recipe.json"
    path.write_text(json.dumps(recipe_to_dict(wb.preset("paper")) | change))
    with pytest.raises(wb.InputError, match=cause):
        wb.load_recipe(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recipe_saved_by_notepad_loads(tmp_path, encoding):
    path = tmp_path / "recipe.json"
    path.write_text(json.dumps(recipe_to_dict(wb.preset("paper"))), encoding=encoding)
    assert wb.load_recipe(path) == wb.preset("paper")
