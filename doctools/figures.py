"""The figures that only the manual has. A page names them as `manual_figures.NAME()`."""
