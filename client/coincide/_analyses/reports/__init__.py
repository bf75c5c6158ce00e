"""Runs the analyses that each kind of report shows."""
