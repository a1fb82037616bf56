"""Reading and writing files: cases, duties, measurements and tables."""
