"""From sources of EEG to events: channels, one pipeline per bed, the ward, and validation."""
