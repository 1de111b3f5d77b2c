from overhaul._ext.fleet import Kernel

evaluate: Kernel
optimize: Kernel
simulate: Kernel
cdf: Kernel
pdf: Kernel
mean_life: Kernel
