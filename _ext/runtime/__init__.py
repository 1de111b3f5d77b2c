"""Memory, interrupts, columns of numbers, and the loop over assets."""
