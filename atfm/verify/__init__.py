"""Verify the methods and backends, or your own, on tiny days against exhaustive search.

    report = atfm.verify.verify(my_method, examples=100)
    assert report.passed, report

A property is a claim that must hold on every day, such as that no plan costs less than the bound.
"""

from atfm.verify.case import Case
from atfm.verify.findings import Failure, Report
from atfm.verify.running import verify, verify_case
from atfm.verify.strategies import cases, days

__all__ = ["Case", "Failure", "Report", "cases", "days", "verify", "verify_case"]
