from overhaul._ext.fleet import Kernel

TERM_LIMIT: int
cdf: Kernel
