from overhaul._ext.runtime.fleet import Kernel

wait: Kernel
timing_cost: Kernel
