"""What CDO and NCO did to a file, from its `history`, and what that does to a unit.

Both keep the `units` attribute whatever they do to the values.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ..options import NUMBER
from ..stored.lengths import MINUTE, MONTHLY
from .units import DAY, HOUR, WaterUnit

Kind = Literal[
    "sum", "mean", "max", "min", "multiply", "add", "times days", "per day", "difference",
    "shift", "relabel", "opaque", "harmful",
]  # fmt: skip
REDUCTIONS = ("sum", "mean", "max", "min")


class Operation(NamedTuple):
    """`number` is a constant, or a reduction's window in days, with 0 for the file's own step."""

    kind: Kind
    name: str
    number: float = 0.0


_WINDOWS = {"hour": 1 / 24, "day": 1.0, "mon": MONTHLY, "timsel": 0.0, "tim": 0.0}
_STATISTICS: dict[str, Kind] = {
    "sum": "sum", "ttl": "sum", "mean": "mean", "avg": "mean", "max": "max", "min": "min",
}  # fmt: skip
_PLAIN_OPERATORS: dict[str, Kind] = {
    "muldpm": "times days",
    "divdpm": "per day",
    "deltat": "difference",
    "shifttime": "shift",
    # These mix files or variables, so the rest of the history may be about another one.
    "merge|mul|div|add|sub|a?exprf?": "opaque",
    r"run(sum|mean|avg)|y(mon|day)(sub|div|mean|avg)|detrend|timcumsum": "harmful",
    r"(day|mon|timsel)(std1?|var1?|range|pctl)|(eq|ne|le|lt|ge|gt)c": "harmful",
}
_USUAL_PERIODS = (1.0, HOUR / 2, HOUR, 3 * HOUR, 6 * HOUR, DAY)


def _constant_operation(operator: str, constant: float, name: str) -> Operation | None:
    if operator in ("addc", "subc"):
        return Operation("add", name, constant if operator == "addc" else -constant)
    if operator in ("mulc", "divc") and constant:
        return Operation("multiply", name, constant if operator == "mulc" else 1 / constant)
    if operator == "setmisstoc" and constant == 0:
        return Operation("harmful", name)
    return None


def _cdo_operation(word: str, variable: str) -> Operation | None:
    operator, _, argument = word.partition(",")
    reduction = re.fullmatch(rf"({'|'.join(_WINDOWS)})({'|'.join(_STATISTICS)})", operator)
    if reduction:
        return Operation(_STATISTICS[reduction[2]], operator, _WINDOWS[reduction[1]])
    if operator == "setunit" or (operator == "chunit" and argument):
        return Operation("relabel", operator)
    if operator == "setattribute" and re.search(rf"({re.escape(variable)}|\*)@units", argument):
        return Operation("relabel", operator)
    for pattern, kind in _PLAIN_OPERATORS.items():
        if re.fullmatch(pattern, operator):
            return Operation(kind, operator)
    if re.fullmatch(NUMBER, argument):
        return _constant_operation(operator, float(argument), word)
    return None


def _nco_operations(tool: str, arguments: str, variable: str) -> Iterator[Operation]:
    name = re.escape(variable)
    if tool == "ncra":
        chosen = re.search(r"(?:-y|--op_typ)[ =]?(ttl|sum|max|min)", arguments)
        yield Operation(_STATISTICS[chosen[1]] if chosen else "mean", tool)
    elif tool == "ncatted" and re.search(rf"units,({name})?,", arguments):
        yield Operation("relabel", tool)
    elif tool == "ncap2":
        operators = {"*": "mulc", "/": "divc", "+": "addc", "-": "subc"}
        simple = re.search(rf"\b{name} ?= ?{name} ?([*/+-]) ?({NUMBER})f?(?:[;'\" ]|$)", arguments)
        operation = None
        if simple:
            operation = _constant_operation(operators[simple[1]], float(simple[2]), tool)
        yield operation or Operation("opaque", tool)


def operations_in(history: str, variable: str) -> tuple[Operation, ...]:
    """What bears on a variable's meaning, in the order in which it was done."""
    operations: list[Operation] = []
    variable = variable.lower()
    # The newest command comes first, and CDO's operators run from right to left.
    for line in reversed(history.lower().splitlines()):
        command = re.search(r"(?:^|[\s/])(cdo|ncra|ncap2|ncatted) (.*)", line)
        if command is None:
            continue
        if command[1] != "cdo":
            operations += _nco_operations(command[1], command[2], variable)
            continue
        for word in reversed(command[2].split()):
            if operation := _cdo_operation(word.lstrip("-"), variable):
                operations.append(operation)
    return tuple(operations)


def _is_usual_period(seconds: float) -> bool:
    is_month = 28 * DAY <= seconds <= 31 * DAY
    return is_month or any(math.isclose(seconds, usual, rel_tol=1e-3) for usual in _USUAL_PERIODS)


def _multiplied(unit: WaterUnit, factor: float) -> WaterUnit:
    """The unit after a change of depth, of period, or of both.

    A factor that leads to no usual unit is taken to be in the label already.
    """
    # An amount that was multiplied by a period's seconds had been a flux.
    seconds = 1.0 if isinstance(unit.per, str) else unit.per
    # The factor's part that is about depth, and the depth that it leaves.
    splits = ((unit.millimetres, 1.0), (1000.0, unit.millimetres), (1.0, unit.millimetres))
    for of_depth, depth in splits:
        of_time = factor / of_depth
        if math.isclose(of_time, 1, rel_tol=1e-3):
            return unit._replace(millimetres=depth)
        if unit.per != "month" and _is_usual_period(seconds * of_time):
            return WaterUnit(depth, float(round(seconds * of_time)))
    return unit


def _reduced(unit: WaterUnit, statistic: str, step: float, window: float) -> WaterUnit:
    if statistic == "mean" and unit.per == "step":
        return unit._replace(per=float(round(step * DAY)))
    if statistic == "sum" and not isinstance(unit.per, str):
        # "mm/day" on sums over days was written for those sums.
        is_current = unit.per / DAY > window - MINUTE
        return unit if is_current else WaterUnit(unit.millimetres * step * DAY / unit.per, "step")
    return unit


def unit_after(
    operations: Sequence[Operation], unit: WaterUnit, step: float, cadence: float
) -> WaterUnit:
    """The unit of values that were `step` days apart before the operations, and `cadence` after."""
    for operation in operations:
        if operation.kind in REDUCTIONS:
            window = operation.number or cadence
            if window > step + MINUTE:
                unit, step = _reduced(unit, operation.kind, step, window), window
        elif operation.kind == "multiply":
            unit = _multiplied(unit, abs(operation.number))
        elif operation.kind == "times days" and not isinstance(unit.per, str):
            unit = WaterUnit(unit.millimetres * DAY / unit.per, "month")
        elif operation.kind == "per day" and not unit.is_rate and step == MONTHLY:
            unit = unit._replace(per=DAY)
    return unit
