"""Synthetic signals, noise, measures and the experiments of the papers."""
