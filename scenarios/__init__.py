"""Data only: built-in days, generator presets and study files."""
