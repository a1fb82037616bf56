"""Coolers and the number of sections, chosen by their cost over the machine's life."""

from polytrain.studies.sizing.staging.life.study import Life, LifeOption, life

__all__ = ["Life", "LifeOption", "life"]
