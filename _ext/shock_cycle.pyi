"""The healthy time under shocks. Its interface is in shock_cycle.pxd."""
