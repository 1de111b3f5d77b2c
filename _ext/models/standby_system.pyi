from overhaul._ext.runtime.fleet import Kernel

downtime: Kernel
evaluate: Kernel
simulate: Kernel
