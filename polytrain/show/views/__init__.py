"""One module for each subject: its headline, its tables and its figures."""
