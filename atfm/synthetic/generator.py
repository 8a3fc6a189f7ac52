"""From a preset and a seed to a day."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING

from atfm.domain.validation.limits import MAX_MODELLED_ROUTES
from atfm.synthetic.preset import LIMITS, Range, check_switch, load_preset

if TYPE_CHECKING:
    from atfm.domain.day import Day


def generate(
    preset: str | PathLike[str] = "europe",
    *,
    scale: float = 1.0,
    seed: int = 0,
    flights: int | None = None,
    regulations: int | None = None,
    tightness: float | None = None,
    routes: int = 0,
    rotation_share: float | None = None,
    all_volumes: bool = False,
    capacities: bool = False,
) -> Day:
    """Model a day of traffic. The same arguments always give the same day.

    preset: the name of a preset, or the path of a TOML file.
    scale: multiplies the flights and the regulations, whether the preset's or those given here.
    flights: replaces the preset's number; the regulations follow in proportion unless given.
    regulations: replaces the preset's number.
    tightness: entries inside regulated periods for each slot. It changes only the rates.
    routes: the most other routes that a regulated flight gets.
    rotation_share: replaces the preset's share of flights with a registration.
    all_volumes: keep the filed entries of every volume, not only the regulated and the busiest.
    capacities: also model exits, and limits on entries and occupancy for every volume. This keeps
        all volumes. The preset europe-network has it on.
    """
    recipe = load_preset(preset)
    routes = int(Range(0, MAX_MODELLED_ROUTES, whole=True).check("routes", routes))
    if rotation_share is not None:
        share = LIMITS["rotation_share"].check("rotation_share", rotation_share)
        recipe = replace(recipe, rotation_share=share)
    capacities = check_switch("capacities", capacities) or recipe.capacities
    all_volumes = check_switch("all_volumes", all_volumes) or capacities
    scale = Range(0.0001, 30).check("scale", scale)
    seed = int(Range(0, 2**53, whole=True).check("seed", seed))
    flights = (
        recipe.flights if flights is None else int(LIMITS["flights"].check("flights", flights))
    )
    if tightness is None:
        tightness = recipe.tightness
    tightness = LIMITS["tightness"].check("tightness", tightness)
    if regulations is None:
        wanted = recipe.regulations * flights / recipe.flights
    else:
        wanted = LIMITS["regulations"].check("regulations", regulations)
    flights = max(1, round(flights * scale))
    regulations = max(1, round(wanted * scale)) if wanted else 0
    LIMITS["flights"].check("flights times scale", flights)
    LIMITS["regulations"].check("regulations times scale", regulations)

    from atfm.synthetic.airports import locate_airports
    from atfm.synthetic.airspace import build_airspace, fly_routes, last_exits
    from atfm.synthetic.capacities import set_capacities
    from atfm.synthetic.draws import Draws
    from atfm.synthetic.fleet_types import draw_types
    from atfm.synthetic.other_routes import find_other_routes
    from atfm.synthetic.peaks import choose_peaks
    from atfm.synthetic.positions import place_positions
    from atfm.synthetic.rates import set_rates
    from atfm.synthetic.schedule import build_schedule
    from atfm.synthetic.tables import to_day
    from atfm.synthetic.volumes import split_volumes

    # A stream for each stage, so that other regulations or rates leave the flights as they are.
    growth = flights / recipe.flights
    airports = locate_airports(recipe)
    schedule = build_schedule(recipe, airports, flights, Draws(seed, 0))
    # Many regulations need many sectors, however few the flights.
    detail = max(growth, regulations / (2 * max(1, recipe.regulations)))
    airspace = build_airspace(recipe, detail, Draws(seed, 1))
    crossings = fly_routes(airspace, airports, schedule)
    volumes = split_volumes(recipe, airports, schedule, crossings, growth, Draws(seed, 2))
    peaks = choose_peaks(recipe, volumes, regulations, Draws(seed, 3))
    periods = set_rates(recipe, volumes, peaks, tightness, Draws(seed, 4))
    positions = place_positions(recipe, airports, airspace)
    types = draw_types(airports, schedule, Draws(seed, 5))
    others = None
    if routes:
        others = [
            *find_other_routes(airports, airspace, schedule, crossings, volumes, periods, routes)
        ]
    unregulated = len(volumes.names) if all_volumes else round(recipe.unregulated_volumes * growth)
    leaves_s = last_exits(airports, schedule, crossings) if capacities else None
    day = to_day(
        recipe,
        airports,
        schedule,
        volumes,
        periods,
        unregulated,
        positions,
        types,
        others,
        leaves_s,
    )
    if capacities:
        return replace(day, capacities=set_capacities(recipe, day, Draws(seed, 6)))
    return day
