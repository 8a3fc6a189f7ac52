"""Traffic counted against the capacity of regulations and of limits."""
