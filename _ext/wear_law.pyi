"""The equations of the wear model. Their interface is in wear_law.pxd."""
