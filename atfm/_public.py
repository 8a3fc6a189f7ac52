"""The public names of `atfm`. Each is a promise to every later release."""

from atfm.catalogue import read_day
from atfm.domain.allocation import Allocation
from atfm.domain.day import Day
from atfm.domain.results.result import Result
from atfm.domain.settings import PAPER
from atfm.domain.state import State
from atfm.errors import AtfmError, CheckError, DataWarning, InputError, SolverError
from atfm.evaluation.checker import check
from atfm.evaluation.hotspots import hotspots, limit_to_peaks, regulate_hotspots
from atfm.io.days.assembly import day_from_frames, write_day
from atfm.io.importers.aspaeroflow.importing import import_aspaeroflow
from atfm.io.importers.b2b import import_b2b
from atfm.io.importers.bts import import_bts
from atfm.io.importers.ddr2 import import_ddr2
from atfm.io.importers.flight_list.importing import import_flights
from atfm.io.importers.rnd import import_rnd
from atfm.io.results import read_result, write_result
from atfm.methods.handout import allocate
from atfm.methods.model import Model
from atfm.methods.model.capacity import CapacityRule, IntervalRule, Rows, SlotRule, WindowRule
from atfm.methods.model.choices import CancelAfter, Reroute
from atfm.methods.model.costs import (
    CostTerm,
    Crowding,
    EuroDelay,
    EuroKnockOn,
    KnockOn,
    PrimaryDelay,
)
from atfm.methods.model.limits import Limit, MaxDelay, MaxOverCasa
from atfm.methods.model.network_limits import Balance, Protect
from atfm.methods.options import Options
from atfm.report.analysis.counts.volume_counts import counts
from atfm.simulation.comparing import compare
from atfm.simulation.simulate import simulate
from atfm.solving.export import export
from atfm.solving.headline import Headline, headline
from atfm.solving.solve import solve
from atfm.synthetic import generate

__all__ = [
    "PAPER",
    "Allocation",
    "AtfmError",
    "Balance",
    "CancelAfter",
    "CapacityRule",
    "CheckError",
    "CostTerm",
    "Crowding",
    "DataWarning",
    "Day",
    "EuroDelay",
    "EuroKnockOn",
    "Headline",
    "InputError",
    "IntervalRule",
    "KnockOn",
    "Limit",
    "MaxDelay",
    "MaxOverCasa",
    "Model",
    "Options",
    "PrimaryDelay",
    "Protect",
    "Reroute",
    "Result",
    "Rows",
    "SlotRule",
    "SolverError",
    "State",
    "WindowRule",
    "allocate",
    "check",
    "compare",
    "counts",
    "day_from_frames",
    "export",
    "generate",
    "headline",
    "hotspots",
    "import_aspaeroflow",
    "import_b2b",
    "import_bts",
    "import_ddr2",
    "import_flights",
    "import_rnd",
    "limit_to_peaks",
    "read_day",
    "read_result",
    "regulate_hotspots",
    "simulate",
    "solve",
    "write_day",
    "write_result",
]
