"""Global constraints, recognised in the logic that people write."""
