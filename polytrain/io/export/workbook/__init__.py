"""A model as a workbook of live formulas, with no macro, in the functions that Excel 2016 has."""

from polytrain.io.export.workbook.book import workbook

__all__ = ["workbook"]
