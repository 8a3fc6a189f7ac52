"""Every figure of a result, declared once. Tables, studies and the docs follow from this."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from atfm.domain.settings import later_legs_move


class Unit(NamedTuple):
    """How a figure is stored, and how people see it."""

    name: str
    #: The type of its column in a study's table.
    column: str
    #: From the stored number to the text in a result's table.
    show: Callable[[Any], str]
    #: The format of a mean over seeds. None is that of minutes, and "count" whole where it can be.
    mean_format: str | None
    #: A study's summary tables divide by this, and so end its name.
    divisor: float = 1
    suffix: str = ""


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:,.0f}" if seconds >= 60_000 else f"{seconds / 60:,.1f}"


DELAY = Unit("s", "Int64", _minutes, None, 60, "_min")
MEAN_DELAY = Unit("s", "float64", _minutes, ",.2f", 60, "_min")
COUNT = Unit("count", "Int64", "{:,}".format, "count")
MEAN_COUNT = Unit("count", "float64", "{:,.1f}".format, "z,.1f")
EUROS = Unit("EUR", "float64", "{:,.0f}".format, "z,.0f")
COST = EUROS._replace(name="s or EUR")
SHARE = Unit("share", "float64", "{:.3%}".format, ".3f", 0.01, "_pct")
INDEX = Unit("0 to 1", "float64", "{:.3f}".format, ".3f")
RUN_TIME = Unit("s", "float64", "{:.2f}".format, ".3f")
TEXT = Unit("text", "str", str, "")

#: Whether a figure has a line in the table that sets results side by side.
ALWAYS, UNLESS_0, NEVER = "always", "unless 0", "never"


class Figure(NamedTuple):
    """An indented label continues the line above it."""

    label: str
    unit: Unit
    meaning: str
    leads: str = ALWAYS
    #: Where it is kept: in the `summary`, in that of a `simulation`, under `fairness`, or in a
    #: `study` alone. One that is `derived` is worked out from the summary.
    kept: str = "summary"
    #: The study's table that shows it, beside those that name it.
    table: str = ""
    #: Its heading in a study's tables, if the label cannot stand alone or is too wide.
    heading: str = ""
    #: Its column in a study, if a setting has its key.
    renamed: str = ""
    #: It is the method's own objective, so a study shows it only for a method that optimises.
    objective: bool = False

    @property
    def name(self) -> str:
        """Its label without the unit."""
        return self.label.partition(" (")[0]

    @property
    def against_casa(self) -> str:
        """The label of its change against CASA."""
        return f"{self.name} against CASA (%)"

    def mean_name(self, key: str) -> str:
        """Its column in a study's summary tables."""
        if self.unit.suffix == "_min":
            key = key.removesuffix("_s").removesuffix("_delay").removesuffix("_time")
        return key + self.unit.suffix if self.unit.suffix else self.renamed or key


# fmt: off
FIGURES: Mapping[str, Figure] = {
    "primary_delay_s": Figure("Primary delay (min)", DELAY,
        "The wait on the ground that flow management imposes, summed over all flights."),
    "knock_on_s": Figure("Knock-on forecast (min)", DELAY,
        "What that wait and any extra flying would pass on to the same aircraft's later legs."),
    "reactionary_delay_s": Figure("Reactionary delay (min)", DELAY,
        "The delay that later legs really inherit from earlier ones.", UNLESS_0),
    "total_delay_s": Figure("Total delay (min)", DELAY,
        "The waits that flights are given on the ground, plus the delay that aircraft pass on to "
        "their later flights.", kept="derived"),
    "reactionary_floor_s": Figure("  even without regulations", DELAY,
        "The reactionary delay of the same day with no flow management.", UNLESS_0, "simulation"),
    "caused_delay_s": Figure("Delay by flow management (min)", DELAY,
        "The waits that flights are given and the delay that aircraft pass on, less what the day "
        "has even without flow management.",
        kept="derived"),
    "non_atm_delay_s": Figure("Non-ATM delay (min)", DELAY,
        "Drawn delay from other causes, the same for every method.", UNLESS_0),
    "overloads": Figure("Overloads", COUNT,
        "Entries above capacity, summed over all integration windows."),
    "exempt_overloads": Figure("  by exempt flights alone", COUNT,
        "The overloads that exempt flights cause without any other flight.", UNLESS_0),
    "too_late_overloads": Figure("  by regulations that came late", COUNT,
        "The overloads from flights that had left, or were about to, when a regulation came.",
        UNLESS_0, "simulation", "switches", "Overloads, too late"),
    "overloads_sliding": Figure("Overloads, sliding", MEAN_COUNT,
        "The overloads in windows that start at any minute, which a plan cannot dodge."),
    "overloads_flown": Figure("Overloads as flown", MEAN_COUNT,
        "Entries above a regulation's capacity that are to be expected, since flights take off a "
        "little early or late."),
    "overloads_uniform": Figure("Overloads, uniform", MEAN_COUNT,
        "The mean sliding overloads if take-offs are uniform from -5 to 10 min.", NEVER, "study"),
    "overloads_normal": Figure("Overloads, normal", MEAN_COUNT,
        "The mean sliding overloads if take-offs are normal, with an sd of 4 min.", NEVER, "study"),
    "network_excess": Figure("Network excess", COUNT,
        "Flights above a volume's capacity, summed over all its time windows.",
        table="network"),
    "network_excess_filed": Figure("  as filed", COUNT,
        "The network excess with no delay at all.", table="network", heading="Excess as filed"),
    "network_volumes_over": Figure("Volumes over capacity", COUNT,
        "The volumes that have any network excess.", table="network"),
    "network_excess_uniform": Figure("Excess, uniform", MEAN_COUNT,
        "The mean network excess if take-offs are uniform from -5 to 10 min.",
        NEVER, "study", "network"),
    "network_excess_filed_uniform": Figure("Excess as filed, uniform", MEAN_COUNT,
        "The same with no delay but those deviations.", NEVER, "study", "network"),
    "network_excess_normal": Figure("Excess, normal", MEAN_COUNT,
        "The mean network excess if take-offs are normal, with an sd of 4 min.",
        NEVER, "study", "network"),
    "network_excess_filed_normal": Figure("Excess as filed, normal", MEAN_COUNT,
        "The same with no delay but those deviations.", NEVER, "study", "network"),
    "delay_cost_eur": Figure("Delay cost (EUR)", EUROS,
        "What all lateness, extra flying and cancellations cost the airlines: an indication only."),
    "flights_rerouted": Figure("Flights rerouted", COUNT,
        "Flights that take another route.", table="choices"),
    "extra_time_s": Figure("Extra flying (min)", DELAY, "The time that other routes add."),
    "flights_cancelled": Figure("Flights cancelled", COUNT,
        "Flights that do not fly. Their delay counts as 0.", table="choices"),
    "flights_swapped": Figure("Flights that swaps change", COUNT,
        "Flights to which slot swaps give another time or slot than CASA did."),
    "unregulated_entries": Figure("Unregulated entries", COUNT,
        "What other routes add where no regulation is in force.", NEVER, "study", "choices"),
    "most_unregulated_entries": Figure("Most in a volume-hour", COUNT,
        "The most such entries in one volume in one hour of the clock.", NEVER, "study", "choices"),
    "slots_improved": Figure("Slots improved", COUNT,
        "How often an issued flight moved up.", UNLESS_0, "simulation", "switches"),
    "improvement_gain_s": Figure("  time gained (min)", DELAY,
        "What those moves gained in all.", UNLESS_0, "simulation", "switches", "Gained (min)"),
    "slots_postponed": Figure("Slots postponed", COUNT,
        "How often an issued flight was given a later time.", UNLESS_0, "simulation", "switches"),
    "new_times": Figure("New times", COUNT,
        "All improvements and postponements: each is a message to a crew.", NEVER, "simulation"),
    "late_filers": Figure("Late filers", COUNT,
        "Flights that were not known at the first revision.",
        NEVER, "simulation", "switches", renamed="flights_filed_late"),
    "late_filers_mean_delay_s": Figure("Late filers' mean delay (min)", MEAN_DELAY,
        "The mean primary delay of flights that were not known from the start.",
        ALWAYS, "simulation", "switches"),
    "other_flights_mean_delay_s": Figure("  the others' (min)", MEAN_DELAY,
        "The mean primary delay of all other flights, regulated or not.",
        ALWAYS, "simulation", "switches", "Others' mean (min)"),
    "flights": Figure("Flights", COUNT, "The day's flights.", NEVER),
    "flights_delayed": Figure("Flights delayed", COUNT,
        "Flights that are given a wait on the ground."),
    "longest_delay_s": Figure("Longest delay (min)", DELAY,
        "The longest wait that one flight is given.", table="fairness"),
    "flights_pushed_past_end": Figure("Flights pushed past an end", COUNT,
        "Flights that wait until a regulation is over, and then need no slot in it."),
    "rotation_breaks": Figure("Rotation breaks", COUNT,
        "Neighbouring flights of an aircraft that are not linked.", NEVER),
    "flights_over_limit": Figure("Flights over limit", COUNT,
        "Flights that wait longer than their limit. The summary lists them.",
        NEVER, table="fairness"),
    "limit_excess_s": Figure("Delay over limits (min)", DELAY,
        "Primary delay beyond the limits that were set for flights.", UNLESS_0, table="fairness"),
    "cost": Figure("Cost", COST,
        "The model's cost. Where later legs move, their reactionary delay stands for the knock-on.",
        NEVER, renamed="cost_reached", objective=True),
    "lower_bound": Figure("Lower bound", COST,
        "No plan costs less. Null for a heuristic and for a dynamic day.", NEVER),
    "cost_unit": Figure("Unit", TEXT, "Of cost and bound: s or eur.", NEVER, objective=True),
    "cost_s": Figure("Cost (s)", RUN_TIME, "The cost, or null under euros.", NEVER, objective=True),
    "lower_bound_s": Figure("Lower bound (s)", RUN_TIME, "The bound, or null under euros.", NEVER),
    "crowding_s": Figure("Crowding (s)", RUN_TIME, "The part of the cost that is crowding.",
        NEVER, renamed="crowding_cost_s", objective=True),
    "gap": Figure("Gap", SHARE,
        "The most that a better plan could still save, as a share of this plan's cost.",
        heading="Gap (%)", renamed="gap_reached"),
    "mean_gap": Figure("Mean gap (%)", SHARE,
        "The mean gap of the plans of a simulated day.", NEVER, "simulation"),
    "max_gap": Figure("Largest gap of a revision", SHARE,
        "The most that a better plan could have saved, in a simulated day's worst revision.",
        kept="simulation", heading="Largest gap (%)"),
    "solve_time_s": Figure("Solve time (s)", RUN_TIME,
        "From the validated tables to the allocation, or to the end of a simulated day."),
    "mean_solve_time_s": Figure("Mean time (s)", RUN_TIME,
        "The mean time of a revision that called the method.", NEVER, "simulation"),
    "max_solve_time_s": Figure("Longest time (s)", RUN_TIME,
        "The longest time of a revision.", NEVER, "simulation"),
    "revisions": Figure("Revisions", COUNT,
        "All revisions, whether or not they called the method.", NEVER, "simulation"),
    "revisions_solved": Figure("Revisions solved", COUNT,
        "The revisions that called the method.", NEVER, "simulation"),
    "times_revised": Figure("Times revised", COUNT,
        "How often a later plan changed a flight's time, beyond what its own lateness forced.",
        NEVER, "simulation"),
    "flights_revised": Figure("Flights revised", COUNT,
        "The flights to which that happened.", NEVER, "simulation"),
    "most_revisions_of_a_flight": Figure("Most revisions of a flight", COUNT,
        "How often it happened to one flight, at most.", NEVER, "simulation"),
    "issued_slots_lost": Figure("Issued slots lost", COUNT,
        "How often an issued flight that held slots could not make its time.", NEVER, "simulation"),
    "regulated_flights": Figure("Regulated flights", COUNT,
        "Flights that are not exempt, and need a slot or get primary delay.", NEVER, "fairness"),
    "median_delay_s": Figure("Median delay (min)", MEAN_DELAY,
        "Half of the regulated flights wait no longer than this.", ALWAYS, "fairness", "fairness"),
    "p95_delay_s": Figure("95th percentile (min)", MEAN_DELAY,
        "All but 5% of the regulated flights wait no longer.", ALWAYS, "fairness", "fairness"),
    "swapped_pairs": Figure("Pairs that swap order", COUNT,
        "Pairs in which the flight planned to enter a regulation first enters it second.",
        ALWAYS, "fairness", "fairness"),
    "operator_gini": Figure("Gini over operators", INDEX,
        "How unequal the operators' mean delays of regulated flights are; 0 is equal.",
        ALWAYS, "fairness", "fairness"),
    "flights_gaining": Figure("Flights that gain on CASA", COUNT,
        "Flights that wait less than under CASA with the same settings.",
        ALWAYS, "fairness", "fairness"),
    "flights_losing": Figure("Flights that lose", COUNT,
        "Flights that wait longer than under CASA.", ALWAYS, "fairness", "fairness"),
    "largest_loss_s": Figure("Largest loss (min)", DELAY,
        "The most that one flight waits longer than under CASA.", ALWAYS, "fairness", "fairness"),
    "operators_gaining": Figure("Operators that gain", COUNT,
        "Operators with less primary delay than under CASA.", ALWAYS, "fairness", "fairness"),
    "operators_losing": Figure("Operators that lose", COUNT,
        "Operators with more primary delay than under CASA.", ALWAYS, "fairness", "fairness"),
    "largest_operator_loss_s": Figure("Largest loss of an operator (min)", DELAY,
        "The most that one operator's flights wait longer than under CASA.", NEVER, "fairness"),
}
# fmt: on


def figures_of(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Each figure as a number, or None where this result has none."""
    fairness = summary.get("fairness") or {}
    found = {**(fairness.get("against_casa") or {}), **fairness, **summary}
    found["total_delay_s"] = summary["primary_delay_s"] + summary["reactionary_delay_s"]
    # A cancellation also removes delay that no regulation caused, so the floor is then no floor.
    floor_s = summary.get("reactionary_floor_s")
    if floor_s is not None and not summary.get("flights_cancelled"):
        found["caused_delay_s"] = found["total_delay_s"] - floor_s
    if (listed := summary.get("flights_over_limit")) is not None:
        found["flights_over_limit"] = len(listed)
    # The regulations are then set aside, or are of CASA's own making.
    if summary["settings"].get("network") == "balance":
        found |= {key: None for key in found if "overloads" in key}
    return {key: found.get(key) for key in FIGURES}


def later_legs_s(figures: Mapping[Any, Any], scenario: object, whole_rotations: object) -> Any:
    """What later legs get. Where they do not move, the forecast stands in for it."""
    moved = later_legs_move(scenario, whole_rotations)
    return figures["reactionary_delay_s" if moved else "knock_on_s"]
