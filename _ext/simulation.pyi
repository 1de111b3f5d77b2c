"""Random draws and the ratio estimator. Their interface is in simulation.pxd."""
