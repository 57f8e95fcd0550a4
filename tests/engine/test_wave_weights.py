import pytest

from workbench.engine.stages.adaptive_qv import AdaptiveQV
from workbench.engine.stages.local_qv import LocalQV
from workbench.model import Marks

PAPER = {"iso": 480, "P": 60, "Q": 12, "R": 3, "S": 12, "T": 60}
SHOWN = AdaptiveQV(**AdaptiveQV.report({"iso": 90, "P": 20, "Q": 2, "R": 1, "S": 3, "T": 40}))


def test_linked_weights_keep_the_papers_ratios():
    assert LocalQV().fixed_lambdas() == pytest.approx(PAPER)
    doubled = {name: 2 * lam for name, lam in PAPER.items()}
    assert LocalQV().adjusted("lam_r", 6.0).fixed_lambdas() == pytest.approx(doubled)


def test_a_free_weight_moves_alone():
    assert AdaptiveQV().adjusted("lam_r", 5.0, SHOWN).fixed_lambdas() == {"R": 5}


def test_the_master_scales_what_was_chosen_and_can_give_it_back():
    moved = AdaptiveQV().adjusted("lam", 40.0, SHOWN)
    assert moved.fixed_lambdas() == {name: 2 * lam for name, lam in SHOWN.fixed_lambdas().items()}
    assert moved.adjusted("lam", None) == AdaptiveQV()


def test_each_sample_takes_the_weight_of_its_wave():
    marks = Marks(["P", "QRS"], [1, 3], [1, 4], [1, 5], r_onset=[1, 4], r_offset=[1, 4])
    assert LocalQV.per_sample(PAPER, marks, 7).tolist() == [480, 60, 480, 12, 3, 12, 480]
    assert LocalQV.per_sample(PAPER, Marks(), 2).tolist() == [3, 3]
