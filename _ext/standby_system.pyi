from overhaul._ext.fleet import Kernel

downtime: Kernel
evaluate: Kernel
simulate: Kernel
