"""What each channel is, in which unit, and which derivations to watch."""
