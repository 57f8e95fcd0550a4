"""Recordings and marks in files: one format a module, each giving or taking a `Recording`."""

from workbench.io.reading import read

__all__ = ["read"]
