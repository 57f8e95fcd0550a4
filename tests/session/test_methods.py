from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pytest

import workbench as wb
from workbench import lab
from workbench.engine import references
from workbench.engine.marking import MarkEdits
from workbench.engine.parameters import number
from workbench.engine.recipe import Recipe
from workbench.engine.stage import Applied, Stage
from workbench.engine.stages.adaptive_qv import AdaptiveQV
from workbench.engine.stages.beat_gate import BeatGate
from workbench.engine.stages.emd import STRUCTURES, EmpiricalModes
from workbench.engine.stages.local_qv import LocalQV
from workbench.engine.stages.mqv import ModulatedQV
from workbench.engine.tones import NO_TONES, Tones
from workbench.engine.wording import value_text
from workbench.lab.setup import Lab
from workbench.model import Channel, InputError, Recording

FS = 250.0
ECG, MARKS = lab.synthetic_ecg(20, FS)
HUM = 0.2 * np.sin(2 * np.pi * 50 * np.arange(len(ECG)) / FS)
NOISY = ECG + HUM + 0.03 * np.random.default_rng(0).standard_normal(len(ECG))


def session(recipe, name="II"):
    return wb.Session(Recording(name="made", channels=(Channel.from_array(NOISY, FS, name),)), recipe)


def test_automatic_values_are_those_chosen_in_the_span_and_the_paper_is_cited_in_full():
    made = session(Recipe(smoothing=LocalQV(lam=None, lam_r=0.012345)))
    paragraph, listed = made.methods(span=(2, 8)).split("\n\nReferences\n")
    used = made.pipeline().choices(500, 2000).recipe.smoothing
    fixed, chosen = paragraph.split("From the signal it chose")
    assert f"λ T = {value_text(used.parameter('lam_t'), used.lam_t)}" in chosen
    for words in (wb.__version__, "from 2 to 8 s", "based on [1]", "λ R = 0.012345", "50.00 Hz"):
        assert words in fixed
    assert "as at 512 Hz" in chosen
    assert listed == f"[1] {references.JOINT_DENOISING}\n"


def test_an_equivalent_lambda_is_not_reported_as_applied():
    applied, described = session(Recipe(smoothing=AdaptiveQV())).methods().split("were not applied:")
    assert "λ" not in applied
    assert "λ P =" in described
    assert "steered to an equivalent λ P = 5" in session(Recipe(smoothing=AdaptiveQV(lam_p=5))).methods()


def test_what_did_nothing_is_not_reported_as_applied():
    text = session(Recipe(narrowband=ModulatedQV(), tones=NO_TONES)).methods()
    assert "changed nothing" in text
    assert "λ" not in text
    assert "References" not in text
    text = session(Recipe(narrowband=ModulatedQV(), smoothing=LocalQV(), use_beats=False)).methods()
    assert "λ R = 3" in text
    assert "no P, QRS or T marks" in text
    assert "λ P" not in text
    text = session(Recipe(narrowband=EmpiricalModes(), tones=Tones(fundamental=50))).methods(span=(0, 3))
    assert "width = 1.7 Hz" in text
    assert "μ" not in text
    text = session("diagnostic", "SpO2").methods()
    assert "no cleaning was applied" in text
    assert "Harmonic tracker" not in text


@pytest.mark.parametrize(
    ("stage", "name", "value"),
    [
        (LocalQV(), "width", 3.0),
        (LocalQV(), "nu", 1e-4),
        (LocalQV(), "lam_iso", 1e4),
        (LocalQV(), "lam_p", 1.0),
        (BeatGate(), "fade", 0.2),
        *(
            (EmpiricalModes(structure=structure), name, value)
            for structure in STRUCTURES
            for name, value in (("mu", 0.05), ("width", 5.0))
        ),
    ],
)
def test_a_setting_is_stated_just_if_it_moves_samples(stage, name, value):
    recipe = Recipe(narrowband=ModulatedQV(), tones=Tones(fundamental=50), use_beats=False)
    one, other = (session(recipe.with_stage(each)) for each in (stage, replace(stage, **{name: value})))
    moved = np.abs(one.clean(0).signal - other.clean(0).signal).max() > 1e-9
    assert moved == (one.methods() != other.methods())


def test_added_noise_is_stated_in_words_without_the_settings_that_add_nothing():
    noise = lab.Noise(hum=30, white=10, recorded=50, level_truth=True)
    text = session(Recipe()).changed(lab=Lab(noise=noise)).methods()
    assert "(hum 30 %, hum frequency 50 Hz, harmonics 3, white 10 %; levels are rms" in text
    assert "levelled the signal's baseline" in text


def test_it_says_where_the_marks_came_from_and_gives_the_cautions():
    made = session(Recipe(modulation=BeatGate()))
    assert "delineator" in made.methods()
    assert "Cautions: Not for morphology" in made.methods()
    assert "supplied, not detected" in made.with_marks(0, MARKS).methods()
    first = MARKS.only("QRS").within(0, 500)
    edited = made.changed(work=made.work.with_edits(0, MarkEdits().placing(first)))
    assert f"{len(first)} placed" in edited.methods()
    assert "by hand" not in edited.methods(span=(10, 20))
    with pytest.raises(InputError, match="nothing at 30 s"):
        made.methods(span=(30, 40))


def test_an_unknown_stage_is_described_from_its_declaration():
    @dataclass(frozen=True, kw_only=True)
    class Halving(Stage):
        key: ClassVar[str] = "halving"
        label: ClassVar[str] = "My halving"
        slot: ClassVar[str] = "smoothing"
        references: ClassVar[tuple[str, ...]] = ("A. Author, On Halving, 2020.", references.MODULATED_QV)

        delay: float = number(0.25, "Delay", 0, 1, unit="s", help="")
        factor: float | None = number(None, "Factor", 0, 1, help="")

        def margin(self, fs):
            return 0.0

        def apply(self, block):
            return Applied(block.x / 2, {"factor": 0.5})

    text = session(Recipe(narrowband=ModulatedQV(), smoothing=Halving())).methods()
    assert "My halving, based on [1, 2], with delay = 0.25 s. From the signal it chose factor = 0.5." in text
    assert text.endswith(f"[1] {references.MODULATED_QV}\n[2] A. Author, On Halving, 2020.\n")
