"""See and question a result: figures, an HTML page, and why a flight waits."""
