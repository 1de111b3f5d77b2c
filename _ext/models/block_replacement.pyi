from overhaul._ext.runtime.fleet import Kernel

evaluate: Kernel
optimize: Kernel
simulate: Kernel
