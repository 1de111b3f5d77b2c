from overhaul._ext.fleet import Kernel

evaluate: Kernel
optimize: Kernel
simulate: Kernel
distribution: Kernel
mean_life: Kernel
