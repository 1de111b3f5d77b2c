"""Units in service: when each is due, and what a fleet will bring."""
