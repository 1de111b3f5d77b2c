"""When to inspect, repair or replace equipment."""
