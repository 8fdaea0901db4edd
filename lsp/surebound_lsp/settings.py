"""What the user can configure."""

from __future__ import annotations

from dataclasses import dataclass, replace

_LONGEST_BUDGET = 86_400.0


@dataclass(frozen=True)
class Settings:
    tolerance: float = 1e-4
    time_budget: float = 10.0  # seconds for the bounds after each edit; 0 turns them off


def updated(settings: Settings, given: object) -> tuple[Settings, list[str]]:
    """`settings` with what an editor has sent, and a complaint for each value that is refused."""
    if isinstance(given, dict):
        given = given.get("surebound", given)
    if not isinstance(given, dict):
        return settings, []
    complaints = []
    match given.get("tolerance"):
        case None:
            pass
        case int() | float() as tolerance if tolerance > 0:
            settings = replace(settings, tolerance=float(min(tolerance, 1e9)))
        case _:
            complaints.append("surebound.tolerance is ignored: it must be a number above 0")
    match given.get("timeBudget"):
        case None:
            pass
        case int() | float() as seconds if seconds >= 0:
            settings = replace(settings, time_budget=float(min(seconds, _LONGEST_BUDGET)))
        case _:
            complaints.append("surebound.timeBudget is ignored: it must be 0 or more seconds")
    return settings, complaints
