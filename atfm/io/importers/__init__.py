"""Days from the field's own formats, a module a format."""
