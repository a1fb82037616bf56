"""Searches, derivatives and fits on plain numbers. They know nothing of compressors."""
