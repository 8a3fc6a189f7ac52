"""`atfm explain`."""

from pathlib import Path
from typing import Annotated

import typer

from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, TimezoneOption, column_map


def command(
    day: DayArgument,
    folder: Annotated[Path, typer.Argument(metavar="RESULT", help="A result that --out wrote.")],
    flight: Annotated[str, typer.Argument(metavar="FLIGHT", help="A flight_id of the day.")],
    timezone: TimezoneOption = None,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
) -> None:
    """Say why a flight waits as long as it does.

    Gives its slot-entry-list, MPR and knock-on, and what blocks each smaller delay: a
    regulation, or a full window of the network's limits with the flights in it. For CRO it adds
    their estimated prices. Where the result has them, it gives what other routes or a cancellation
    would have cost, the crowding that less delay would add, and the story of the flight's times.

    Examples:
        atfm explain example results/cro F2
    """
    from atfm.catalogue import read_day
    from atfm.io.results import read_result
    from atfm.report.explaining.explanation import explain
    from atfm.report.result_folders import only_result

    result = read_result(only_result(folder))
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    typer.echo(explain(tables, result, flight, timezone=timezone))
