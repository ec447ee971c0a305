"""Choosing each cell's and slot's distribution by AIC.

A chosen fit has the fields of any other, with its parameters as a location, a scale and a shape,
and then one more for its family.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .goodness_of_fit import aic_block, goodness_block
from .sample import FIELDS, FIRST, FITTED, SIGNED, STATUS, THIRD, Span
from .standardizer import DISTRIBUTIONS, Model, Standardized, standardize_block

BY_AIC = "aic"
FAMILY = FIELDS
PARAMETERS = ("location", "scale", "shape", "family")


class Candidate(NamedTuple):
    """A family's (slots, FIELDS, cells) fit, and its (slots, cells) AIC."""

    model: Model
    fit: np.ndarray
    aic: np.ndarray


def _models(model: Model) -> Iterator[tuple[int, Model]]:
    """Each family that can take the variable, by its default method, with its number."""
    for number, (name, family) in enumerate(DISTRIBUTIONS.items()):
        if family.takes_negatives or model.zero_rule != SIGNED:
            yield number, model._replace(distribution=name, method=next(iter(family.methods)))


def _reordered(fit: np.ndarray, model: Model) -> np.ndarray:
    """Between a family's own order of parameters and the common one, either way."""
    table = fit[:, :FIELDS].copy()
    if DISTRIBUTIONS[model.distribution].parameters[0] == "shape":
        table[:, [FIRST, THIRD]] = table[:, [THIRD, FIRST]]
    return table


def _own_fit(chosen: np.ndarray, number: int, model: Model) -> np.ndarray:
    """A chosen fit as one family's, with no parameters where another was chosen."""
    table = _reordered(chosen, model)
    table[:, FIRST:] = np.where(chosen[:, [FAMILY]] == number, table[:, FIRST:], np.nan)
    table.flags.writeable = False
    return table


def candidates(
    block: np.ndarray, demand: np.ndarray | None, scale: int, span: Span, model: Model
) -> dict[int, Candidate]:
    """Every family's fit, by its number."""
    found = {}
    for number, own in _models(model):
        fit = standardize_block(
            block, scale, span, own, clip=None, demand=demand, keep_fit=True
        ).fit
        assert fit is not None
        fit.flags.writeable = False
        found[number] = Candidate(own, fit, aic_block(block, demand, scale, span, own, fit))
    return found


def _chosen_fit(found: dict[int, Candidate]) -> np.ndarray:
    # A fit that leaves a total outside its support is still better than none.
    ranks = [
        np.where(x.fit[:, STATUS] == FITTED, np.nan_to_num(x.aic, nan=1e300, posinf=1e300), np.inf)
        for x in found.values()
    ]
    best = np.argmin(ranks, axis=0)[:, None]
    table = np.choose(best, [_reordered(x.fit, x.model) for x in found.values()])
    family = np.where(table[:, [STATUS]] == FITTED, np.array(list(found))[best], np.nan)
    return np.concatenate([table, family], axis=1)


def standardize_by_aic(
    block: np.ndarray,
    scale: int,
    span: Span,
    model: Model,
    *,
    clip: float | None,
    demand: np.ndarray | None = None,
    given_fit: np.ndarray | None = None,
    keep_fit: bool = False,
) -> Standardized:
    """`standardize_block`, with the family chosen for each cell and slot."""
    fit = given_fit
    if fit is None:
        fit = _chosen_fit(candidates(block, demand, scale, span, model))
    if clip is None:
        return Standardized(None, fit, False)
    slots = model.slots_of(np.arange(len(block)), span)
    scores, dropped = np.full(block.shape, np.nan, np.float32), False
    for number, own in _models(model):
        options: dict[str, Any] = {"demand": demand, "given_fit": _own_fit(fit, number, own)}
        own_scores, _, dropped = standardize_block(block, scale, span, own, clip=clip, **options)
        assert own_scores is not None
        np.copyto(scores, own_scores, where=(fit[:, FAMILY] == number)[slots])
    return Standardized(scores, fit if keep_fit else None, dropped)


def by_family(
    function: Callable[[Model, np.ndarray], np.ndarray],
    model: Model,
    fit: np.ndarray,
    slots: np.ndarray,
) -> np.ndarray:
    """What a function of one family's model and fit gives, for the family that was chosen.

    `slots` are those of its result's leading dimensions.
    """
    result: Any = np.nan
    for number, own in _models(model):
        is_chosen = (fit[:, FAMILY] == number)[slots]
        result = np.where(is_chosen, function(own, _own_fit(fit, number, own)), result)
    return np.asarray(result)


def goodness_of_choice(
    block: np.ndarray,
    demand: np.ndarray | None,
    scale: int,
    span: Span,
    model: Model,
    fit: np.ndarray,
) -> list[np.ndarray]:
    """`goodness_block` of the family that was chosen for each cell and slot."""

    def tests(own: Model, own_fit: np.ndarray) -> np.ndarray:
        return np.asarray(goodness_block(block, demand, scale, span, own, own_fit))

    return list(by_family(tests, model, fit, np.arange(len(fit))))
