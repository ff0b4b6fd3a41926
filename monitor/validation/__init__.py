"""Scoring the monitor against labelled recordings, and fitting it to them."""
