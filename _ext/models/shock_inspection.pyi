from overhaul._ext.runtime.fleet import Kernel

WORDS: dict[str, dict[str, int]]
evaluate: Kernel
optimize: Kernel
breakdown: Kernel
simulate: Kernel
