from overhaul._ext.runtime.fleet import Kernel

function: Kernel
