"""Measurements on simulated EEG. `python -m benchmarks --help` lists them."""
