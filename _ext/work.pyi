"""Memory and interruption for the kernels. Its interface is in work.pxd."""
