"""Lengths of steps, in days. Those of months, dekads and pentads are only nominal."""

MINUTE, HOURLY, DAILY = 1 / 1440, 1 / 24, 1.0
PENTAD, DEKAD, MONTHLY = 5.0, 10.0, 30.0
SHORTEST_MONTH, LONGEST_MONTH, AVERAGE_MONTH = 26.5, 31.5, 30.4375

_NAMES = {MONTHLY: "monthly", DEKAD: "dekadal", PENTAD: "pentad", DAILY: "daily", HOURLY: "hourly"}


def cadence_name(days: float) -> str:
    """'monthly', 'daily', '3-hourly' and so on."""
    finer = f"{days * 24:g}-hourly" if days > HOURLY else f"{days * 1440:g}-minute"
    return _NAMES.get(days, finer)
