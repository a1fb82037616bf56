"""Preliminary design of a centrifugal compressor for a duty; `study.design` is the way in."""
