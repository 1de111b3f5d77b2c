"""Survival functions as curves. Their interface is in survival.pxd."""
