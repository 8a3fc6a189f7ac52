"""The public names of `atfm.report`. Each is a promise to every later release."""

from atfm.report.delay_figures import plot_delay, plot_delay_distribution, plot_totals
from atfm.report.explanation import Explanation, explain
from atfm.report.flight_figures import plot_slot_entry_list
from atfm.report.page import write_report
from atfm.report.regulation_figures import plot_entry_counts, plot_prices, plot_shared_flights
from atfm.report.tables import headline

__all__ = [
    "Explanation",
    "explain",
    "headline",
    "plot_delay",
    "plot_delay_distribution",
    "plot_entry_counts",
    "plot_prices",
    "plot_shared_flights",
    "plot_slot_entry_list",
    "plot_totals",
    "write_report",
]
