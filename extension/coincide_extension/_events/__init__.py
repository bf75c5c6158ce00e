"""Tests of event coincidence analysis."""
