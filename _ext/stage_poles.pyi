"""Poles of a cycle of exponential stages. Their interface is in stage_poles.pxd."""
