"""Availability over a cycle of repairs. Its interface is in repair_cycle.pxd."""
