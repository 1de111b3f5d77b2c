"""Columns to lives: what each column means, and whether the rows are lives at all."""
