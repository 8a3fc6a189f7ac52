"""The words of a headline: what was run, and what came out."""
