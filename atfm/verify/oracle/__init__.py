"""What the answers must be, in plain Python written from the model.

Nothing here uses the methods, the checker or the domain's arrays, so a fault there cannot hide.
"""
