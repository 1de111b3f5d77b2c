"""Rows that follow the same units through time: what repair logs and wear readings share."""
