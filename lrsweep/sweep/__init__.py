"""Many surfaces: config, plan, cluster, store and ensemble statistics."""
