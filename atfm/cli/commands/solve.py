"""`atfm solve`."""

from typing import Any

from atfm.cli import options
from atfm.cli.days import ColumnOption, DayArgument, DayFirstOption, column_map
from atfm.cli.output import claim_out, write_out
from atfm.cli.progress import solver_rows


@options.with_settings(options.SOLVER | options.MODEL)
def command(
    day: DayArgument,
    settings: dict[str, Any],
    method: options.MethodOption = "cro",
    out: options.OutOption = None,
    details: options.DetailsOption = False,
    as_json: options.JsonOption = False,
    day_first: DayFirstOption = None,
    column: ColumnOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Plan a day once, with one method.

    Examples:
        atfm solve example
        atfm solve europe --method robust --quick --out plan
    """
    from atfm.catalogue import read_day
    from atfm.cli.answer import show
    from atfm.solving.solve import solve

    claim_out(out, day, overwrite)
    tables = read_day(day, day_first=day_first, columns=column_map(column))
    with solver_rows() as progress:
        result = solve(tables, method, progress=progress, **settings)
    timezone = settings.get("timezone")
    if out is not None:
        write_out(tables, result, day, out, overwrite, timezone)
    show(tables, result, out, timezone, as_json=as_json, details=details)
