"""From a finite problem to what a backend sees: the stages of a compilation, instances and targets."""
