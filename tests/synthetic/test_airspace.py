from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from atfm.synthetic.airports import locate_airports
from atfm.synthetic.airspace import build_airspace, find_routes
from atfm.synthetic.draws import Draws
from atfm.synthetic.preset import load_preset


@pytest.fixture(scope="module")
def network():
    preset = load_preset("europe")
    return build_airspace(preset, 0.3, Draws(0, 0)), locate_airports(preset)


def test_distances_and_directions_are_the_real_ones(network):
    _, airports = network
    london, new_york, rome = map(airports.codes.index, ("EGLL", "KJFK", "LIRF"))
    assert airports.distance_km[london, new_york] == pytest.approx(5_540, abs=15)
    east_km, north_km = airports.position_km[rome] - airports.position_km[london]
    assert east_km > 0 > north_km
    assert np.hypot(east_km, north_km) == pytest.approx(1_444, abs=15)


def test_routes_are_shortest_paths_between_the_airports_sectors(network):
    airspace, airports = network
    adep, ades = (each[::37] for each in np.nonzero(airports.flow))
    best_km = nx.floyd_warshall_numpy(airspace.graph, range(len(airspace.graph)), weight="km")
    assert not airports.inside[adep].all() and not airports.inside[ades].all()
    for route, *ends in zip(find_routes(airspace, airports, adep, ades), adep, ades, strict=True):
        assert nx.path_weight(airspace.graph, route, "km") == best_km[route[0], route[-1]]
        for airport, sector in zip(ends, (route[0], route[-1]), strict=True):
            away_km = np.hypot(*(airspace.centre_km - airports.position_km[airport]).T)
            if airports.inside[airport]:
                assert away_km[sector] < away_km.min() + 1
            else:
                assert sector in airspace.rim


def test_ties_do_not_depend_on_the_order_of_the_graph(network):
    airspace, airports = network
    pairs = [each[::37] for each in np.nonzero(airports.flow)]
    edges = list(airspace.graph.edges)
    routes = []
    for order in (edges, edges[::-1]):
        graph = nx.Graph()
        graph.add_edges_from(order, km=400)
        routes.append(find_routes(replace(airspace, graph=graph), airports, *pairs))
    assert routes[0] == routes[1]
