"""One module a solver. They know linear programs, and nothing of flights."""
