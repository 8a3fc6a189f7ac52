"""The independent checker, metrics and fairness."""
