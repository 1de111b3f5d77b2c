"""The compiled core. Private: use the names in `overhaul`."""
