"""Running solvers on a compilation, for checked models, counts and optima."""
