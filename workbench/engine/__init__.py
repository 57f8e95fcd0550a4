"""Stages, recipes, and their application to long records tile by tile."""
