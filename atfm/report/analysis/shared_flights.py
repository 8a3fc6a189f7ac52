"""Which regulations share flights."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations

import networkx as nx

from atfm.report.analysis.counts.entry_counts import Regulation

#: More names than this cannot be read around one circle.
MOST_DRAWN = 90


def sharing_graph(regulations: Iterable[Regulation]) -> "nx.Graph[str]":
    """Nodes and edges carry `flights`: those that, as filed, need a slot in it, or in both."""
    graph: nx.Graph[str] = nx.Graph()
    met = defaultdict(list)
    for regulation in regulations:
        flights = set(regulation.flight[regulation.holds(regulation.time_s)].tolist())
        graph.add_node(regulation.name, flights=len(flights))
        for flight in flights:
            met[flight].append(regulation.name)
    shared = Counter(pair for names in met.values() for pair in combinations(names, 2))
    graph.add_weighted_edges_from(sorted((*pair, n) for pair, n in shared.items()), "flights")
    return graph


def links(graph: "nx.Graph[str]") -> list[tuple[str, str, int]]:
    """Each pair that shares flights, and how many; the strongest first."""
    pairs = [(a, b, int(graph.edges[a, b]["flights"])) for a, b in graph.edges]
    return sorted(pairs, key=lambda pair: -pair[2])


def circle(graph: "nx.Graph[str]") -> dict[str, float]:
    """An angle for each regulation that shares flights. Those that share many stand together."""
    shared = dict(graph.degree(weight="flights"))
    drawn = sorted((n for n in graph if shared[n]), key=lambda n: (-shared[n], n))[:MOST_DRAWN]
    # Numbers, since the order of a set of texts changes from run to run.
    number = {name: i for i, name in enumerate(drawn)}
    part: nx.Graph[int] = nx.empty_graph(len(drawn))
    for a, b, flights in links(graph):
        if a in number and b in number:
            part.add_edge(number[a], number[b], weight=flights)
    groups = nx.community.louvain_communities(part, seed=0)
    places: list[int | None] = []
    for group in sorted(groups, key=min):
        places += [*sorted(group), *[None] * (len(groups) > 1)]
    step = 2 * math.pi / max(1, len(places))
    # From the left, so that the names of a few regulations lie level.
    angles = [(place * step - math.pi / 2) % (2 * math.pi) for place in range(len(places))]
    return {drawn[i]: angle for i, angle in zip(places, angles, strict=True) if i is not None}
