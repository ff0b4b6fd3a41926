"""Carries a station's requests to the bedside computer that can answer them."""
