"""The meaning of the columns of a file of wear readings."""
