"""A project's whole state at one moment. Baselines store snapshots, and exports write them."""
