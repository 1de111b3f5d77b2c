"""Sums of draws, the renewal equation and Volterra equations."""
