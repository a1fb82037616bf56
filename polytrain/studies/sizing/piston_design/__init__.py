"""Sizing a piston compressor for a duty."""

from polytrain.studies.sizing.piston_design.design import PistonDesign, design_piston

__all__ = ["PistonDesign", "design_piston"]
