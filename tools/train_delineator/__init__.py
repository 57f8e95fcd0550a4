"""Trains the delineator's network. Needs PyTorch, which the product itself does not."""
