"""From a finite problem to what a backend sees: the stages of a compilation, and its instance."""
