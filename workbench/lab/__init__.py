"""Synthetic signals, noise, measures and experiments. Only the names in `__all__` are public."""

from workbench.lab.edits import edit_marks
from workbench.lab.noise import Noise, noisy_channel
from workbench.lab.synthetic import Heart, synthetic_ecg

__all__ = ["Heart", "Noise", "edit_marks", "noisy_channel", "synthetic_ecg"]
