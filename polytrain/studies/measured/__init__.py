"""Measurements turned into performance: shop tests, plant logs and calibration."""
