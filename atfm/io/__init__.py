"""Days and results as files."""
