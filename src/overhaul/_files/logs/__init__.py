"""Columns to the history of each unit. `units`, `timeline` and `order` do not depend on what a row holds."""
