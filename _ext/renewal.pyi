from overhaul._ext.fleet import Kernel

function: Kernel
