"""EEG and trends, prepared for drawing. Nothing here takes part in a decision."""
