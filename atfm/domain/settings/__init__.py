"""The settings of a run, each declared once. Keywords, studies and summaries share their names.

`atfm --help` loads this, so it imports nothing heavy.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

from atfm.domain.settings import kinds, needs
from atfm.domain.settings.declaring import Declared, Heading, Setting, declared, setting
from atfm.domain.settings.kinds import FLAG, duration, number, one_of
from atfm.domain.validation.limits import DAY_S, MAX_FACTOR
from atfm.errors import InputError

if TYPE_CHECKING:
    from atfm.domain.changes.spelling import Changes

SCENARIOS = ("static", "dynamic-1", "dynamic-2", "operational")
#: The paper's Table 2.
PAPER: Mapping[str, Any] = MappingProxyType(
    {"capacity": "slot", "delay_step_s": 10, "min_reduced_cost_s": 10.0, "gap": 0.01}
)
ROBUST: Mapping[str, Any] = MappingProxyType({"capacity": "window", "crowding_s": 180.0})
#: The default gap with crowding, whose bound is further from any plan.
CROWDED_GAP = 0.005
#: The switches of the operational day. The values are our assumptions: no statistics are public.
OPERATIONAL = {"late_filers": 0.05, "notice_s": 3 * 3600, "improve": True}

NO_CROWDING = (
    "crowding, and so robust CRO, prices the windows of regulations, and balancing the network "
    "sets those aside; protect the network instead, or lower the capacities to leave a margin"
)

_YEAR_S, _MILLION = 366 * DAY_S, 1_000_000
pricing = partial(setting, heading=Heading.COST)
choosing = partial(setting, heading=Heading.CHOICES)
counting = partial(setting, heading=Heading.CAPACITY)
solver = partial(setting, group="solver", heading=Heading.SEARCH)
regulations = partial(setting, group="regulations", ground_rule=True, heading=Heading.REGULATIONS)
simulation = partial(setting, group="simulation", ground_rule=True, heading=Heading.SIMULATION)


@dataclass(frozen=True, kw_only=True)
class Settings(Declared):
    """What `solve` and each revision of `simulate` are asked for."""

    # fmt: off
    reactionary_cost: float = pricing(
        1.0, kinds.or_infinite(number(0, _MILLION, "C")),
        "What a second of knock-on costs against one of primary delay; inf ranks it first.",
        needs.PRICES, spelt="-c --reactionary-cost")
    capacity: str = counting(
        "interval", one_of("interval", "slot", "window"), "The capacity rule.", needs.RULE,
        needs.REGULATED)
    gap: float = solver(
        0.001, number(0, 1, "G"), "Stop at this relative gap; 0 proves the optimum.",
        needs.SEARCH, usual=f"0.001; with crowding {CROWDED_GAP}")
    time_limit_s: float | None = solver(
        None, duration(0, _YEAR_S, float), "Return the best allocation after this long.",
        needs.SEARCH)
    delay_step_s: int = counting(
        1, duration(1, DAY_S), "Give delays in steps of this.", needs.RULE)
    min_reduced_cost_s: float = solver(
        0.0, duration(0, DAY_S, float),
        "Add a column only if it promises to save this much. The bound still covers all.",
        needs.SEARCH)
    interval_s: int = counting(
        600, duration(10, DAY_S, plainly_minutes=60), "The overlap interval.", ground_rule=True)
    window_s: int | None = counting(
        None, duration(10, 100 * DAY_S, plainly_minutes=120),
        "The integration window, from 1 to 100 whole intervals.",
        ground_rule=True, usual="two intervals")
    turnaround_s: int = pricing(
        53 * 60, duration(0, _YEAR_S, plainly_minutes=120),
        "The time on the ground that absorbs no delay.", ground_rule=True)
    reasons: tuple[str, ...] = regulations(
        (), kinds.TEXTS._replace(metavar="REASON"),
        "Keep only the regulations with this reason. Repeat it, or use commas, for several.",
        needs.REGULATED, spelt="--reason")
    max_delay_s: int | None = choosing(
        None, duration(0, _YEAR_S, plainly_minutes=120), "No flight should wait longer than this.")
    max_over_casa_s: int | None = choosing(
        None, duration(0, _YEAR_S, plainly_minutes=59),
        "No flight should wait more than this much longer than under CASA.", needs.NO_BASELINE)
    delay_exponent: float = pricing(
        1.0, number(1, 5, "P"), "Above 1, long waits cost more, which spreads the delay.",
        needs.PRICES)
    whole_rotations: bool = pricing(
        False, FLAG,
        "Plan each aircraft's whole day, so later legs get slots at the time they will fly.",
        needs.SEARCH)
    quick: bool = solver(
        False, FLAG,
        "A good plan from a fixed amount of work, with its true gap but no search for a proof.",
        needs.SEARCH, heading=Heading.COMMON)
    regulate: tuple[str, ...] = regulations(
        (), kinds.change("VOLUME START END RATE"),
        "One more regulation, as in LSZH-ARR 08:00 11:00 20. Times are UTC, unless they have an "
        "offset, as in 08:00+02:00, or a --timezone. Repeatable.", needs.REGULATED,
        heading=Heading.COMMON)
    timezone: str | None = regulations(
        None, kinds.ZONE,
        "The zone, such as Europe/Zurich, of the times in --regulate and of those that are shown.",
        usual="UTC", heading=Heading.COMMON)
    rate_factor: float = regulations(
        1.0, number(0, MAX_FACTOR, "X"), "Multiply every rate by this.", needs.REGULATED)
    rate: tuple[str, ...] = regulations(
        (), kinds.change("ID=N"), "Set a regulation's rate to N an hour. Repeatable.",
        needs.REGULATED)
    recovery: tuple[str, ...] = regulations(
        (), kinds.change("X|ID=N"),
        "After its end, each regulation goes on at X times its highest rate, or that one at N an "
        "hour. Repeatable.", needs.REGULATED)
    recovery_length_s: int = regulations(
        3 * 3600, duration(1, DAY_S, plainly_minutes=360), "How long a recovery period lasts.",
        needs.RECOVERY, needs.REGULATED)
    crowding_s: float = counting(
        0.0, duration(0, DAY_S, float),
        "Plan for take-offs that deviate: the first flight too many in a window costs this.",
        needs.CROWDING)
    tolerance_s: tuple[int, int] = counting(
        (300, 600), kinds.TOLERANCE, "How early and how late a flight may take off.",
        ground_rule=True, usual="5min 10min")
    cost: str = pricing("time", one_of("time", "euros"), "What is minimised.", needs.PRICES)
    reroute: bool = choosing(False, FLAG, "Let flights take the day's other routes.", needs.CHOICE)
    airborne_cost: float = choosing(
        2.0, number(0, _MILLION, "A"),
        "What a second of extra flying costs against one on the ground.",
        needs.CHOICE, needs.REROUTING, needs.TIME_COST)
    cancel_after_s: int | None = choosing(
        None, duration(1, _YEAR_S, plainly_minutes=240),
        "A flight may be cancelled, for what this delay would cost.", needs.CHOICE)
    network: str = setting(
        "watch", one_of("watch", "protect", "balance"),
        "What holds of the table capacities: watch only counts the excess, protect adds none, and "
        "balance sets the regulations aside and clears it.", needs.LIMITS, ground_rule=True)
    # fmt: on

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        values = dict(values)
        if (robust := values.pop("robust", False)) not in (False, True):
            raise InputError(f"robust must be true or false, not {robust!r}")
        settings = super().from_mapping({**ROBUST, **values} if robust else values)
        crowded = settings.crowding_s and "gap" not in values
        return replace(settings, gap=CROWDED_GAP) if crowded else settings

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "window_s", self.window_length_s)
        intervals, rest_s = divmod(self.window_length_s, self.interval_s)
        if rest_s or intervals > 100:
            raise InputError(
                f"window_s ({self.window_s}) must be a multiple of interval_s ({self.interval_s}), "
                "up to 100 times"
            )
        if self.timezone is not None:
            from atfm.domain.changes.spelling import has_bare_time

            # A zone in which a result is only shown must not set it apart from others.
            if not has_bare_time(self.regulate):
                object.__setattr__(self, "timezone", None)
        if self.cost == "euros" and self.delay_exponent != 1:
            raise InputError("the cost in euros has a curve of its own, so it takes no exponent")
        if self.network == "balance" and self.crowding_s:
            raise InputError(NO_CROWDING)

    @property
    def cost_unit(self) -> str:
        """`s` or `eur`."""
        return "eur" if self.cost == "euros" else "s"

    @property
    def has_choices(self) -> bool:
        """Whether a flight can do anything but wait."""
        return self.reroute or self.cancel_after_s is not None

    @property
    def changes(self) -> "Changes | None":
        """What is added to the regulations or altered in them, if anything."""
        from atfm.domain.changes.spelling import CHANGES, parse_changes

        changed = self.regulate or self.rate or self.recovery or self.rate_factor != 1
        if not changed or self.network == "balance":
            return None
        return parse_changes(**{name: getattr(self, name) for name in CHANGES})

    @property
    def window_length_s(self) -> int:
        """`window_s` with its default filled in."""
        return self.window_s or 2 * self.interval_s


@dataclass(frozen=True, kw_only=True)
class Scenario(Declared):
    """How the simulated day runs, and what disturbs it."""

    # fmt: off
    scenario: str = simulation(
        "dynamic-2", one_of(*SCENARIOS),
        "Which day to simulate. In static nothing changes. In dynamic-1 a late aircraft delays its "
        "next flights. dynamic-2 adds non-ATM delay, and operational also --late-filers 0.05 "
        "--notice 3h --improve.", heading=Heading.COMMON)
    seed: int = simulation(
        0, number(0, 2**53, "N", int), "Draws non-ATM delays and late filers.", needs.DRAWS)
    revision_s: int = simulation(
        300, duration(10, DAY_S, plainly_minutes=59), "The time between revisions.", needs.CLOCK)
    slot_issue_s: int = simulation(
        7200, duration(10, 7 * DAY_S, plainly_minutes=240),
        "A flight is issued this long before it is ready: at least one revision.", needs.CLOCK)
    non_atm_share: float = simulation(
        0.25, number(0, 1, "X"), "The share of flights with non-ATM delay.", needs.DISTURBED)
    non_atm_min_s: int = simulation(
        300, duration(0, DAY_S, plainly_minutes=59), "The least non-ATM delay.",
        needs.DISTURBED, needs.HITS)
    non_atm_max_s: int = simulation(
        1800, duration(0, DAY_S, plainly_minutes=120),
        "The most non-ATM delay. The mean lies 62% of the way up.", needs.DISTURBED, needs.HITS)
    late_filers: float | None = simulation(
        None, number(0, 1, "SHARE"),
        "This share of flights is unknown until between 3 h and 30 min before its EOBT.",
        needs.DYNAMIC)
    notice_s: int | None = simulation(
        None, duration(0, 7 * DAY_S, plainly_minutes=240),
        "A regulation is unknown until this long before it starts.", needs.DYNAMIC)
    improve: bool | None = simulation(
        None, FLAG, "Move issued flights up as slots come free.",
        needs.DYNAMIC, spelt="--improve/--no-improve")
    freeze_s: int = simulation(
        1800, duration(0, DAY_S, plainly_minutes=59),
        "A flight that leaves this soon is not moved by news or improvement.",
        needs.DYNAMIC, needs.NEWS)
    reissue_cost_s: float = simulation(
        120.0, duration(0, DAY_S, float, plainly_minutes=10),
        "With --improve, what CRO pays for giving an issued flight an earlier time.",
        *needs.LOOSE, ground_rule=False)
    postpone_s: float | None = simulation(
        None, duration(0, DAY_S, float, plainly_minutes=59),
        "With --improve, let CRO give an issued flight a later time too, and pay this for it.",
        *needs.LOOSE, ground_rule=False)
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        # With a shorter issue time, a flight could leave between two revisions, never issued.
        for name, least in (("slot_issue_s", "revision_s"), ("non_atm_max_s", "non_atm_min_s")):
            if (own_s := getattr(self, name)) < (least_s := getattr(self, least)):
                raise InputError(f"{name} must be at least {least} ({least_s}), not {own_s}")
        for name, value in OPERATIONAL.items():
            if self.scenario == "operational" and getattr(self, name) is None:
                object.__setattr__(self, name, value)
        if self.postpone_s is not None and not self.improve:
            raise InputError("postpone_s must come with --improve, or the scenario operational")
        if self.operational and not self.dynamic:
            raise InputError("late filers, notice and improvement need a dynamic scenario")

    @property
    def dynamic(self) -> bool:
        """Whether delays come to be known one by one."""
        return self.scenario != "static"

    @property
    def disturbed(self) -> bool:
        """Whether flights get non-ATM delay."""
        return self.scenario in ("dynamic-2", "operational")

    @property
    def operational(self) -> bool:
        """Whether there are late filers, regulations at short notice, or improvement."""
        return self.late_filers is not None or self.notice_s is not None or bool(self.improve)

    #: Its name in version 0.2.
    switched = operational


# fmt: off
#: All that a run can be given, by keyword. The last three are no part of its stored settings.
SETTINGS: Mapping[str, Setting] = declared(Settings, Scenario) | {
    "backend": Setting(
        "highs", one_of("highs", "cbc", "pulp", "scip"), "The solver; see 'atfm backends'.",
        (needs.SEARCH,), "solver", heading=Heading.SEARCH),
    "robust": Setting(
        False, FLAG, "Short for --capacity window --crowding 180.", (needs.RULE,),
        stands_for=ROBUST, heading=Heading.CAPACITY),
    "paper": Setting(
        False, FLAG,
        "The paper's Table 2 and its slow procedure: slot rows, 10 s steps, 10 s least reduced "
        "cost, gap 1%.", (needs.RULE_OR_SEARCH,), stands_for=PAPER, heading=Heading.SEARCH),
}
# fmt: on


def later_legs_move(scenario: object, whole_rotations: object) -> bool:
    """Whether a run gives later legs their reactionary delay. Else it only forecasts knock-on."""
    return scenario not in (None, "static") or bool(whole_rotations)
