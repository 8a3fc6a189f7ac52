"""Air traffic flow management: CASA, and column generation with a proven bound."""
