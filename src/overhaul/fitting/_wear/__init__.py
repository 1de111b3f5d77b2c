"""From readings of wear on the same units to the process by which they wear."""
