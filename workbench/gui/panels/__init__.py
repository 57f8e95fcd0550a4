"""Docked controls and tables."""
