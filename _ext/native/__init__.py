"""Calls from compiled code, which hold the arguments as users write them and never take the GIL."""
