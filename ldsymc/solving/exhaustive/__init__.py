"""Going through all models: one for each class by a pruned search, or their number by a model counter."""
