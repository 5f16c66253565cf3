"""Which scale a sheet's ratings are on."""

from collections import defaultdict
from dataclasses import replace

from apps.core import limits
from apps.core.tables import Cell
from apps.imports.reading.labels import FACTOR_NAMES
from apps.imports.reading.results import Choices, Factor, Reading, some
from apps.imports.reading.values import is_no_rating, level_named, numbers_in
from apps.projects.builtin_scales import TITLES, builtin_scale


def builtin_factor(kind: str, key: str) -> Factor:
    return Factor(key, FACTOR_NAMES.get(key, key), builtin_scale(kind, key))


def kind_of(factors: tuple[Factor, ...] | list[Factor]) -> str:
    """The built-in scale that has the same values as S, or ""."""
    return next((kind for kind in TITLES if factors and builtin_scale(kind).values == factors[0].scale.values), "")


def choose_scale(reading: Reading, body: list[list[Cell]], choices: Choices, declared: bool) -> bool:
    """Sets the reading's scale and factors. True if numbers stand for places among the seven terms."""
    cells: dict[str, set[Cell]] = defaultdict(set)
    for column in reading.having("rating", "agreed", "pooled"):
        cells[column.role.name] |= {row[column.index] for row in body}
    numbers = {found[len(found) // 2] for group in cells.values() for cell in group if (found := numbers_in(cell))}
    terms = [
        (key, cell)
        for key, group in cells.items()
        for cell in group
        if isinstance(cell, str) and len(cell) < 30 and not numbers_in(cell) and not is_no_rating(cell)
    ][:500]
    choices = replace(choices, factors=tuple(_as_worded(factor, terms, choices) for factor in choices.factors))
    known = {factor.key: factor for factor in choices.factors}
    kind = kind_of(choices.factors) if choices.settled else choices.scale or _by_terms(terms, choices, reading)
    keys = dict.fromkeys([*reading.kind.factors, *(known if choices.settled else ()), *cells])
    if len(keys) > limits.FACTORS:
        reading.refuse(f"{len(keys)} factors is past the limit of {limits.FACTORS}.")
    own = choices.settled or kind == kind_of(choices.factors)
    reading.factors = [known[key] if own and key in known else builtin_factor(kind or "10", key) for key in keys]
    reading.scale = kind
    if declared:
        return False
    by_place = kind == "7" and bool(numbers) and numbers <= set(range(1, 8))
    if by_place:
        reading.warnings.append(
            "The numbers 1 to 7 are read as the seven terms in order, from Very low to Very high, "
            "which count as 1, 2.5, 4, 5.5, 7, 8.5 and 10."
        )
    if kind == "7" and any(key == "D" for key, _ in terms) and not choices.settled:
        reading.warnings.append("On seven terms, a high D is read as a high risk of missing the failure.")
    if kind == "10" and numbers and not terms and (top := max(numbers)) <= (5 if choices.scale else 7):
        levels = 5 if top <= 5 else 7
        reading.warnings.append(
            f"No rating passes {levels}, yet they are read on a scale of ten levels. If the sheet's scale is shorter, "
            f"Action Priority and the flag for high severity understate the risk: choose scale {levels}."
        )
    return by_place


def _as_worded(factor: Factor, terms: list[tuple[str, str]], choices: Choices) -> Factor:
    """A sheet may name a kind's ten levels by their general labels. That is no reason to choose another scale."""
    general = builtin_scale("10", factor.key)
    if not (choices.kind and factor.key in choices.kind.anchors) or factor.scale.values != general.values:
        return factor
    words = [text for key, text in terms if key == factor.key]
    own, other = (sum(level_named(text, scale) is not None for text in words) for scale in (factor.scale, general))
    return Factor(factor.key, factor.name, general) if other > own else factor


def _by_terms(terms: list[tuple[str, str]], choices: Choices, reading: Reading) -> str:
    """The scale that knows the most of the sheet's words; the project's own, or ten levels, where it is a tie."""
    first = kind_of(choices.factors)
    own = {factor.key: factor.scale for factor in choices.factors}
    fits = {}
    for kind in dict.fromkeys([first if own else "10", *TITLES]):
        scales = {key: (kind == first and own.get(key)) or builtin_scale(kind or "10", key) for key, _ in terms}
        fits[kind] = sum(level_named(text, scales[key]) is not None for key, text in terms)
    best, *rivals = [kind for kind, fit in fits.items() if fit == max(fits.values())]
    if rivals and fits[best]:
        reading.warnings.append(
            f"The words are read on the scale “{TITLES.get(best, 'of the project')}”, "
            f"but fit {some(f'“{TITLES[kind]}”' for kind in rivals)} too."
        )
    return best
