from overhaul._ext.runtime.fleet import Kernel

evaluate: Kernel
optimize: Kernel
breakdown: Kernel
simulate: Kernel
