"""What a run needs for a setting to have an effect, and what to tell the user if it lacks that."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from atfm.domain.settings.traits import Traits


class Use(NamedTuple):
    """A run, as far as it decides which settings are read."""

    traits: Traits
    #: By keyword. One that is left out is off, and without a scenario the day is planned once.
    values: Mapping[str, Any]
    #: Whether its cost and its revisions count too. In a study only its plan and its totals do.
    whole_result: bool = True

    def on(self, *names: str) -> bool:
        """Whether any of these settings is neither off nor 0."""
        return any(map(self.values.get, names))

    def given(self, *names: str) -> bool:
        """Whether any of these settings is not off."""
        return any(self.values.get(name) is not None for name in names)

    @property
    def dynamic(self) -> bool:
        """Whether delays come to be known one by one."""
        return self.values.get("scenario") not in (None, "static")

    @property
    def chooses(self) -> bool:
        """Whether a flight can do anything but wait."""
        return self.traits.chooses and self.on("reroute", "cancel_after_s")

    @property
    def disturbed(self) -> bool:
        """Whether the scenario has non-ATM delay."""
        return self.values.get("scenario") in ("dynamic-2", "operational")


class Need(NamedTuple):
    """`lack` completes "it has no effect: ", and may name the `{method}`."""

    met: Callable[[Use], bool]
    lack: str


# fmt: off
SEARCH = Need(lambda use: not use.traits.heuristic, "{method} has no search and no solver")
RULE = Need(lambda use: not use.traits.in_bands, "{method} goes by the bands of its slots")
RULE_OR_SEARCH = Need(lambda use: RULE.met(use) or SEARCH.met(use), RULE.lack)
CHOICE = Need(lambda use: use.traits.chooses, "{method} never reroutes or cancels a flight")
NO_BASELINE = Need(lambda use: not use.traits.baseline, "{method} is what it is measured from")
CROWDING = Need(lambda use: use.whole_result or SEARCH.met(use), "{method} does not plan for it")
# Without a choice, the least delay that fits is the cheapest at every price.
PRICES = Need(lambda use: use.chooses or CROWDING.met(use), "{method} minimises no cost")
REROUTING = Need(lambda use: use.on("reroute"), "rerouting is off")
TIME_COST = Need(lambda use: use.values["cost"] == "time", "euros price extra flying themselves")
RECOVERY = Need(lambda use: use.on("recovery"), "no regulation gets a recovery period")
REGULATED = Need(
    lambda use: use.values.get("network") != "balance",
    "to balance the network, the day's regulations are set aside")
LIMITS = Need(
    lambda use: use.values.get("network") != "protect" or not use.traits.baseline,
    "{method} goes by the regulations alone, and does not protect the network")
DYNAMIC = Need(lambda use: use.dynamic, "a static day is planned once")
CLOCK = Need(lambda use: use.whole_result or use.dynamic, DYNAMIC.lack)
DISTURBED = Need(lambda use: use.disturbed, "this scenario has no non-ATM delay")
HITS = Need(lambda use: use.on("non_atm_share"), "no flight gets non-ATM delay")
DRAWS = Need(
    lambda use: (use.disturbed and use.on("non_atm_share")) or use.on("samples")
    or (use.dynamic and use.on("late_filers")),
    "nothing is drawn, neither non-ATM delay nor late filers")
# A cancellation, like news or an improvement, lets lateness fall, and the freeze holds that back.
NEWS = Need(
    lambda use: use.chooses or use.on("improve") or use.given("late_filers", "notice_s")
    or use.values.get("network") == "balance",
    "there are no late filers, no notice and no improvement")
LOOSE = (
    DYNAMIC,
    Need(lambda use: use.on("improve"), "improvement is off"),
    Need(lambda use: use.traits.optimises, "{method} improves slots in planned order"),
    Need(lambda use: not use.on("whole_rotations"), "whole rotations improve in planned order"))
#: Without these, a run of slot swaps is refused.
FOR_SWAPS = (
    Need(lambda use: not use.given("scenario"),
        "{method} starts from one allocation of CASA's, so it has no simulated day; use solve, or "
        "in a study the scenario static"),
    Need(lambda use: str(use.values.get("reactionary_cost")) != "inf",
        "{method} needs a finite c: what an operator saves must be one number"),
    Need(lambda use: not use.given("max_delay_s", "max_over_casa_s"),
        "{method} keeps no limits on delay; give urgent flights a higher weight"),
    Need(lambda use: not use.on("crowding_s"),
        "{method} cannot plan for crowding, which is no one operator's cost"),
    Need(lambda use: not use.on("reroute", "cancel_after_s"),
        "{method} only exchanges slots, and never reroutes or cancels a flight"),
    Need(lambda use: use.values.get("network") in (None, "watch"),
        "{method} keeps no network limits: it starts from CASA's allocation, which may break them"),
    Need(lambda use: not use.on("whole_rotations"),
        "{method} cannot plan whole rotations: CASA's slots are for legs that leave as filed"))
# fmt: on
