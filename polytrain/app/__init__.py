"""`polytrain app`: a local page over the same views as the reports."""
