"""Streaming seizure detectors: arrays in, values out. `seizure.SeizureDetector` joins them."""
