from overhaul._ext.runtime.fleet import Kernel

TERM_LIMIT: int
cdf: Kernel
