"""Inputs that are easily misread."""

from pathlib import Path

FAULTS = Path(__file__).parent
