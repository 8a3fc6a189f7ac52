"""The simulated day: the clock, the disturbances and the issue of slots."""
