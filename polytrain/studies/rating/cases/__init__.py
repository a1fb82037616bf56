"""One train at the operating cases of a data sheet: a column for each case, and a row for each quantity."""

from polytrain.studies.rating.cases.outcome import OperatingCases, Row
from polytrain.studies.rating.cases.sheet import CaseTable
from polytrain.studies.rating.cases.study import operating_cases

__all__ = ["CaseTable", "OperatingCases", "Row", "operating_cases"]
