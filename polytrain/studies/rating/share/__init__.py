"""Which parallel machines to run, and how to load them."""

from polytrain.studies.rating.share.outcome import Loading, Shared, Sharing
from polytrain.studies.rating.share.study import share

__all__ = ["Loading", "Shared", "Sharing", "share"]
