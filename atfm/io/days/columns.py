"""The columns of a day's tables, with the headers that the field uses for them."""

from dataclasses import replace

from atfm.domain.validation.table_rules import WINDOW_WIDTH_S
from atfm.io.days.aircraft import registrations_or_remarks, registrations_or_types, types_or_other
from atfm.io.days.capacities import completed, counts_or_other
from atfm.io.tables.columns import Column
from atfm.io.tables.convert import Converted, convert
from atfm.io.tables.sheets import Sheet

_FLIGHT = Column(
    "flight_id",
    synonyms=("ifps_id", "ifpl_id", "ectrl_id", "tact_id", "flight", "callsign", "arcid", "acid"),
)
_VOLUME = Column(
    "traffic_volume",
    synonyms=("traffic_volume_id", "tv", "tv_id", "tfv", "volume", "sector", "airspace"),
)

REGISTRATION_HINT = (
    r"\b(regs?|regn\w*|rego|regist\w*|tail(?! ?wind)\w*|immat\w*|matr[ií]c\w*|kennz\w*|airframe"
    r"|msn|n ?number|icao ?24|mode s)\b|(ac|acft|aircraft)reg"
    r"|^(aircraft|acft|a ?c|(air)?plane|ship)( ?(id|ident|no|nr|num|number|code|name|mark))?$"
)
OPERATOR_HINT = r"operator|airline|carrier|company|\b(opr|oper|ao)\b"

# Planned times come before headers that may hold the flown ones.
FLIGHTS = (
    Column("flight_id", synonyms=(*_FLIGHT.synonyms, "id")),
    Column("adep", synonyms=("origin", "departure_airport", "origin_airport", "from")),
    Column(
        "ades", synonyms=("destination", "dest", "arrival_airport", "destination_airport", "to")
    ),
    Column(
        "eobt",
        "time",
        synonyms=(
            *("filed_off_block_time", "sobt", "std", "scheduled_departure", "etd"),
            *("off_block_time", "off_block", "departure_time", "departure"),
        ),
    ),
    Column(
        "arrival",
        "time",
        synonyms=(
            *("eibt", "filed_arrival_time", "sibt", "sta", "scheduled_arrival", "eta"),
            *("in_block_time", "arrival_time"),
        ),
    ),
    Column(
        "registration",
        required=False,
        synonyms=(
            *("aircraft_registration", "ac_registration", "reg"),
            *("tail_number", "tail_num", "tail", "tail_no", "tail_nr", "aircraft_tail_number"),
            *("aircraft_reg", "ac_reg", "acft_reg", "reg_no", "reg_nr", "reg_number", "reg_mark"),
            *("registration_mark", "registration_number", "registration_no"),
        ),
        doubtful=(("rm", registrations_or_remarks), ("aircraft", registrations_or_types)),
        hint=REGISTRATION_HINT,
    ),
    Column(
        "operator",
        required=False,
        synonyms=("aircraft_operator", "ac_operator", "airline", "carrier", "ao"),
        hint=OPERATOR_HINT,
    ),
    Column(
        "exempt",
        "flag",
        False,
        False,
        ("exempted", "is_exempt", "atfm_exempt"),
        hint="exem|excempt|^fixed$",
    ),
    Column("taxi_s", "whole", False, 0, ("taxi_time_s", "taxi_seconds"), hint="taxi|^(tt|exot)$"),
    Column("weight", "number", False, 1, hint="(cost|delay|flight) ?weight|priority|^wg?t$"),
    Column(
        "max_delay_s",
        "whole",
        False,
        None,
        ("max_delay_seconds",),
        hint="(max|limit).*(delay|wait)|(delay|wait).*(max|limit|cap)",
    ),
    Column(
        "aircraft_type",
        required=False,
        synonyms=(
            *("icao_aircraft_type", "aircraft_type_icao", "icao_type", "ac_type", "acft_type"),
            *("type_of_aircraft", "type_designator", "arctyp", "atyp"),
        ),
        doubtful=tuple(
            (header, types_or_other) for header in ("type_code", "type", "equipment", "aircraft")
        ),
        hint=r"^(aircraft|acft|a ?c|plane) ?(typ|model)",
        feature=True,
    ),
    Column("cost_factor", "number", False, hint="cost ?fact", feature=True),
    Column("filed_at", "time", False, hint=r"^fil(ed|ing)( (on|time))?$", feature=True),
)

_ETO = Column("eto", "time", synonyms=("entry_time", "time_over", "entry", "time"))
_EXIT = Column(
    "exit", "time", False, synonyms=("exit_time", "time_of_exit", "time_out", "xto"), feature=True
)
_START = Column("start", "time", synonyms=("start_time", "wef", "from", "begin"))
_END = Column("end", "time", synonyms=("end_time", "unt", "til", "until", "to"))

ENTRIES = (_FLIGHT, _VOLUME, _ETO, Column("route_id", required=False, feature=True), _EXIT)

REGULATIONS = (
    Column("regulation_id", synonyms=("regulation", "reg_id", "regulation_name", "id")),
    _VOLUME,
    _START,
    _END,
    Column("rate", "whole", synonyms=("normal_rate", "hourly_rate", "rate_per_hour", "capacity")),
    Column(
        "window_width_s",
        "whole",
        False,
        WINDOW_WIDTH_S,
        ("window_width_seconds",),
        hint="window|width",
    ),
    Column("reason", required=False, synonyms=("regulation_reason", "cause"), hint="reason|cause"),
    Column("published_at", "time", False, hint="publi(sh|cation)", feature=True),
)

VOLUMES = (
    _VOLUME,
    Column("latitude", "number", synonyms=("lat",)),
    Column("longitude", "number", synonyms=("lon", "long", "lng")),
)

ROUTES = (_FLIGHT, Column("route_id"), Column("extra_s", "whole"))

CAPACITIES = (
    Column("traffic_volume", synonyms=(*_VOLUME.synonyms, "sector_id")),
    Column(
        "capacity",
        "whole",
        synonyms=(
            *("declared_capacity", "hourly_capacity", "monitoring_value"),
            *("limit", "max_flights", "rate"),
        ),
    ),
    Column(
        "count",
        required=False,
        synonyms=("count_type",),
        doubtful=tuple((header, counts_or_other) for header in ("kind", "type", "measure")),
        hint="occup|otmv",
    ),
    Column(
        "duration_s",
        "duration",
        False,
        synonyms=("duration_seconds", "duration", "window", "window_length"),
        hint="duration|window|length|minutes",
    ),
    Column("step_s", "duration", False, synonyms=("step_seconds", "step", "every"), hint="step"),
    replace(_START, required=False, synonyms=(*_START.synonyms, "valid_from"), hint="start|from"),
    replace(
        _END,
        required=False,
        synonyms=(*_END.synonyms, "valid_to", "valid_until"),
        hint=r"\b(end|to|until)\b",
    ),
)

#: The tables that have a file or a sheet.
TABLES = {
    "flights": FLIGHTS,
    "entries": ENTRIES,
    "regulations": REGULATIONS,
    "volumes": VOLUMES,
    "routes": ROUTES,
    "capacities": CAPACITIES,
}
#: Those, and the rows of `entries` that name a route.
COLUMNS = {**TABLES, "route_entries": (_FLIGHT, Column("route_id"), _VOLUME, _ETO, _EXIT)}


def typed(name: str, sheet: Sheet, day_first: bool | None) -> Converted:
    """One of a day's tables with our types and all its defaults."""
    table = convert(name, sheet, COLUMNS[name], day_first)
    return completed(table, sheet) if name == "capacities" else table
