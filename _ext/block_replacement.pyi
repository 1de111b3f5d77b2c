from overhaul._ext.fleet import Kernel

evaluate: Kernel
optimize: Kernel
simulate: Kernel
