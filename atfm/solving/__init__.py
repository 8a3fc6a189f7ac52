"""From a day to a checked result."""
