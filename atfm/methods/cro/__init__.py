"""Constraint reconciliation and optimisation by column generation."""
