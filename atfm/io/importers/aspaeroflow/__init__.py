"""The benchmark instances of ASPaeroFlow: flights along a graph, in steps of time."""
