"""What `atfm counts` prints: the answer first, and a hint in place of hundreds of rows."""

from typing import Any

import pandas as pd

from atfm.cli.output import print_table
from atfm.domain.display import counted
from atfm.report.analysis.capacity_prices import limit_in_words
from atfm.report.analysis.counts.volume_counts import Tally
from atfm.report.formatting import Clock

_MOST_ROWS, _SHOWN = 100, 12
_ALL = "--details prints all {:,} rows, and --out FILE.csv writes them."
_NO_REGULATION = "No regulation is in force. To count against one: --regulate VOLUME START END RATE"


def foremost(table: pd.DataFrame, limits: pd.DataFrame | None) -> list[str]:
    """The volumes: first those over a limit, then over a rate, the regulated, and the busiest."""
    sums = table.groupby("traffic_volume").agg(
        excess=("excess", "sum"), regulated=("capacity", "count"), demand=("demand", "sum")
    )
    sums["regulated"] = sums["regulated"] > 0
    ranked = sums.sort_values(list(sums.columns), ascending=False, kind="stable").index
    over = [] if limits is None else _over(limits)["traffic_volume"].tolist()
    return [name for name in dict.fromkeys([*over, *ranked]) if name in ranked]


def show(
    tally: Tally, table: pd.DataFrame, limits: pd.DataFrame | None, *, named: bool, details: bool
) -> None:
    """`limits` is the overview of those on the table's volumes, which the user may have `named`."""
    by_window = "limit" in table
    if limits is not None:
        _print_limits(tally, limits, named or details, details)
    if details or len(table) <= _MOST_ROWS:
        _print_rows(tally, table)
    elif by_window:
        over = table[table[["demand", "load"]].max(axis=1) > table["capacity"]]
        if named and 0 < len(over) <= _MOST_ROWS:
            print(
                "The windows that are over capacity" + ", before or after" * bool(tally.view) + ":"
            )
            _print_rows(tally, over)
        print(_ALL.format(len(table)))
    else:
        if limits is None:
            _print_volumes(tally, table)
        print("--volume NAME shows one volume.\n" * (not named) + _ALL.format(len(table)))
    if limits is not None and not by_window:
        print("--limits counts in the limits' own windows, in place of the clock's rows.")
    elif limits is None and not len(tally.regulations):
        print(_NO_REGULATION)


def _over(limits: pd.DataFrame) -> pd.DataFrame:
    return limits[limits["excess"] + limits["excess_filed"] > 0]


def _print_limits(tally: Tally, limits: pd.DataFrame, kept_too: bool, details: bool) -> None:
    def how_far(column: str) -> str:
        volumes = limits.loc[limits[column] > 0, "traffic_volume"].nunique()
        excess = f", with a network excess of {limits[column].sum():,}" * bool(volumes)
        every = counted(limits["traffic_volume"].nunique(), "volume")
        return f"{volumes:,} of {every} over a limit{excess}."

    view, listed = tally.view, limits if kept_too else _over(limits)
    print(f"As filed: {how_far('excess_filed')}")
    if view:
        print(f"Under {view.label}: {how_far('excess')}")
    shown, price = listed if details else listed.head(_SHOWN), limits.filter(like="price_").columns
    figures = {"demand": "peak\nas filed", "excess_filed": "excess\nas filed"}
    figures |= {"load": "peak\nafter", "excess": "excess\nafter"} if view else {}
    rows = [
        [
            row["traffic_volume"],
            limit_in_words(row["capacity"], row["count"], row["duration_s"]),
            "-" if pd.isna(row["worst_start"]) else tally.clock(row["worst_start"]),
            *(f"{row[name]:,}" for name in figures),
            *(f"{row[name]:,.1f}" for name in price),
        ]
        for row in shown.to_dict("records")
    ]
    if rows:
        print()
        header = ["volume", "limit", f"worst from\n({tally.clock.zone})", *figures.values()]
        print_table([*header, *map(_heading, price)], rows, left=3, tight=True)
    if more := len(listed) - len(shown):
        print(f"and {counted(more, 'more limit')}")
    if rows and len(price):
        print("A price is the LP's estimate of what one more flight in every window would save.")
    print()


def _heading(price: str) -> str:
    return f"price\n({'EUR' if price == 'price_eur' else 'min'})"


def _print_volumes(tally: Tally, table: pd.DataFrame) -> None:
    """A line for each of the foremost volumes."""
    names, regulated, rows = foremost(table, None), bool(table["capacity"].count()), []
    peaks = ["demand", *["load"] * bool(tally.view)]
    for name in names[:_SHOWN]:
        own = table[table["traffic_volume"] == name]
        busiest = own.nlargest(1, "demand").iloc[0]
        excess = f"{own['excess'].sum():,}" if own["excess"].count() else "-"
        figures = (f"{x:,}" for x in (own["demand"].sum(), *(own[key].max() for key in peaks)))
        span = tally.clock.span(busiest["start"], busiest["end"])
        rows.append([name, span, *figures, *[excess] * regulated])
    if len(names) > _SHOWN:
        which = "the furthest over their rates, then the busiest" if regulated else "the busiest"
        print(f"{_SHOWN} of {len(names):,} volumes: {which}.\n")
    header = ["volume", f"busiest ({tally.clock.zone})", "entries", *(f"peak {x}" for x in peaks)]
    print_table([*header, *["excess"] * regulated], rows, left=2)
    print()


def _print_rows(tally: Tally, table: pd.DataFrame) -> None:
    clock, by_window = tally.clock, "limit" in table
    figures = ["demand", *["load"] * bool(tally.view)]
    figures += ["capacity", "excess"] * bool(table["capacity"].count())
    price, names = table.filter(like="price_").columns, ["traffic_volume", *["count"] * by_window]

    def cells(row: dict[Any, Any]) -> list[str]:
        length_s = (row["end"] - row["start"]).total_seconds()
        part_s = row.get("regulated_s", 0)
        return [
            *(row[name] for name in names),
            *_times(row["start"], row["end"], clock),
            *("-" if row[name] is None else f"{row[name]:,}" for name in figures),
            *(f"{row[name]:,.1f}" for name in price),
            f"for {part_s / 60:g} min" * (0 < part_s < length_s),
        ]

    header = ["volume", *names[1:], f"from ({clock.zone})", "until", *figures]
    volumes = [rows for _, rows in table.groupby("traffic_volume", sort=False)]
    # One long table would print nothing until all of it is laid out.
    for some in [volumes] if len(table) <= _MOST_ROWS else ([rows] for rows in volumes):
        sections = (map(cells, rows.to_dict("records")) for rows in some)
        print_table([*header, *map(_heading, price), ""], *sections, left=len(names) + 2)
        print()


def _times(start: pd.Timestamp, end: pd.Timestamp, clock: Clock) -> list[str]:
    form = "%H:%M:%S" if start.second or end.second else "%H:%M"
    return [clock.spelt(start, f"%Y-%m-%d {form}"), clock.spelt(end, form)]
