"""Plots. A view draws what it is given and never calls another view."""
