"""From a log of work on the same units to the process by which they fail."""
