"""The pandera schemas of a day's tables, to validate your own DataFrames.

    clean = atfm.schemas.flights.validate(my_flights, lazy=True)

They take the headers and spellings that `day_from_frames` takes, and return the table with our
types and its optional columns filled in. A column that only some features read, such as `exit`, is
there only if you gave it. Rules that span tables are checked by `day_from_frames`.
"""

from functools import partial

import pandas as pd
from pandera.pandas import DataFrameSchema, Parser

from atfm.domain.validation.pandera_schemas import to_pandera
from atfm.domain.validation.schemas import SCHEMAS
from atfm.io.days.columns import TABLES, typed
from atfm.io.tables.convert import proven_day_first
from atfm.io.tables.sheets import sheet_from_frame

__all__ = ["capacities", "entries", "flights", "regulations", "routes", "volumes"]


def _typed(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Our conversion, since pandera's own makes True of "no", and 2 of 2.5."""
    columns = TABLES[name]
    sheet = sheet_from_frame(name, frame, columns)
    converted = typed(name, sheet, proven_day_first([(sheet, columns)]))
    table = converted.frame
    for fault in converted.faults:
        if not len(fault.rows):
            table = table.drop(columns=fault.column, errors="ignore")
        elif fault.column in table:
            # Unreadable cells become missing, and pandera then names their rows.
            column = table[fault.column]
            table[fault.column] = column.mask(column.index.isin(fault.rows))
            if fault.column in (*SCHEMAS[name].nullable, *SCHEMAS[name].features):
                table[fault.column] = sheet.cells[fault.column].to_numpy(dtype=object)
    others = frame.dropna(how="all").drop(columns=[c.name for c in columns], errors="ignore")
    if len(others) == len(table):
        table = pd.concat([table, others.reset_index(drop=True)], axis=1)
    return table.set_axis(pd.Index(sheet.places))


def _schema(name: str) -> DataFrameSchema:
    return to_pandera(name, SCHEMAS[name], [Parser(partial(_typed, name))])


flights = _schema("flights")
entries = _schema("entries")
regulations = _schema("regulations")
volumes = _schema("volumes")
routes = _schema("routes")
capacities = _schema("capacities")
