"""Where samples come from. `base` has the interface that every source follows."""
