from overhaul._ext.runtime.fleet import Kernel

downtime: Kernel
WORDS: dict[str, dict[str, int]]
evaluate: Kernel
simulate: Kernel
