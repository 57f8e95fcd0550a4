import pytest

from workbench.lab import Noise, noisy_channel, synthetic_ecg
from workbench.lab.trial import Trial
from workbench.model import Channel


@pytest.fixture
def trial():
    """Six seconds out of twelve, under hum and white noise."""
    ecg, marks = synthetic_ecg(12, 250)
    truth = Channel.from_array(ecg, 250)
    return Trial(noisy_channel(truth, Noise(hum=50, harmonics=1, white=30)), marks, 750, 2250, truth)
