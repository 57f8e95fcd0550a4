"""A small network over the run of beats that gives each its chance of each class, and of being in AF.

`tools/train_rhythm` makes its weights.
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from scipy.special import expit

from workbench.analysis.rhythm.features import N_FEATURES
from workbench.dsp.layers import Layers, chances, shipped
from workbench.model import Floats

DILATIONS = (1, 2, 4, 8, 16)
EDGE = sum(DILATIONS)
"""The beats that it sees on each side. Beyond the record's ends it is shown empty ones."""


def class_chances(features: Iterable[Floats]) -> tuple[Floats, Floats]:
    """Return for each beat the chances of the first six `LABELS`, and that of atrial fibrillation.

    The features come in batches of consecutive beats.
    """
    layers, beyond = shipped("rhythm", "beats"), np.zeros((EDGE, N_FEATURES), np.float32)
    held, classes, af = beyond, [], []
    for batch in chain(features, [beyond]):
        held = np.concatenate([held[-2 * EDGE :], batch])
        if len(held) > 2 * EDGE:
            scores = _scores(held, layers)
            classes.append(chances(scores[:, :-1]))
            af.append(expit(scores[:, -1]))
    return np.concatenate(classes), np.concatenate(af)


def _scores(features: Floats, layers: Layers) -> Floats:
    x = layers.rectified("take", features)
    x += layers.rectified("own", x)
    for dilation in DILATIONS:
        x += layers.rectified(f"wide{dilation}", x, dilation=dilation)
    x += layers.rectified("mix", x)
    return layers.convolved("scores", x)[EDGE:-EDGE]
