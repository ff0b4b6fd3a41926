"""Streaming filters and windows that the detectors share."""
