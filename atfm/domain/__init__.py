"""Days, slots, rotations and allocations."""
