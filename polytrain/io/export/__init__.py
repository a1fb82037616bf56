"""A reduced model as a file for another tool: a workbook, an FMI unit, or C or Python source."""

from polytrain.io.export.writing import SUFFIXES, check_target, write_formulas

__all__ = ["SUFFIXES", "check_target", "write_formulas"]
