"""The meaning of the columns of a repair log."""
