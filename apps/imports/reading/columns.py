"""Gives every column a role, by its heading and its values."""

from itertools import groupby, islice
from math import prod

from apps.core.tables import Cell, Sheet, column_letter, parse_number
from apps.imports.reading.header import Header, Heading
from apps.imports.reading.labels import FACTORS, SUBJECTS, bracketed, fold, read_label
from apps.imports.reading.rating_columns import claim_rating_columns
from apps.imports.reading.results import Choices, some
from apps.imports.reading.roles import IGNORE, KEEP, Column, Role
from apps.imports.reading.text_columns import claim_by_heading, claim_further_effects, claim_text_columns
from apps.imports.reading.values import looks_rated

SAMPLE = 200


def judge_columns(sheet: Sheet, header: Header, choices: Choices, warnings: list[str]) -> list[Column]:
    body, headings = sheet.rows[header.bottom + 1 :], header.headings
    samples = [
        list(islice((cells[index] for cells in body if cells[index] not in ("", heading.own.text)), SAMPLE))
        for index, heading in enumerate(headings)
    ]
    roles = dict.fromkeys(_legends(headings, samples), IGNORE) | dict(choices.columns)
    claim_by_heading(headings, roles)
    claim_rating_columns(headings, samples, roles, choices, warnings)
    claim_text_columns(headings, samples, roles)
    if choices.kind and choices.kind.severity_on_effect:
        claim_further_effects(headings, samples, roles, warnings)
    _mind_other_numbers(headings, samples, body[:SAMPLE], roles, choices, warnings)
    if not any(role.kind in ("failure_mode", "cause", "effect", "item", "ref") for role in roles.values()):
        worded = (i for i, cells in enumerate(samples) if cells and i not in roles and not looks_rated(cells[0]))
        if (index := next(worded, None)) is not None:
            roles[index] = Role("failure_mode")
            warnings.append(f"No heading names the failure mode, so column {column_letter(index)} is taken for it.")
    labelled = [index for index, heading in enumerate(headings) if heading.own.text]
    beyond = [i for i in range(max(labelled, default=0) + 1, sheet.width) if samples[i] and i not in roles]
    if beyond and sheet.encoding:
        warnings.append(
            f"Some rows reach past the header, into column {some(map(column_letter, beyond))}. "
            "A separator in text without quotation marks shifts the cells after it."
        )
    return [
        Column(index, _label(heading), roles.get(index, KEEP))
        for index, heading in enumerate(headings)
        if heading.own.text or samples[index] or index in choices.columns
    ]


def _label(heading: Heading) -> str:
    return " ".join(heading.own.text.split())


def _counts_off(sample: list[Cell]) -> bool:
    """Whether these are a scale's levels, each once and in order."""
    numbers = [parse_number(cell) for cell in sample]
    levels = list(range(1, len(numbers) + 1))
    return 4 <= len(numbers) <= 10 and numbers in (levels, levels[::-1])


def _legends(headings: list[Heading], samples: list[list[Cell]]) -> list[int]:
    """The columns of tables at the side, which an empty column parts from the FMEA."""
    used = groupby(range(len(headings)), key=lambda index: bool(headings[index].own.text or samples[index]))
    blocks = [list(block) for filled, block in used if filled]
    legends = []
    for block in blocks if len(blocks) > 1 else []:
        labels = [headings[index].own for index in block]
        elsewhere = {heading.own.factor for index, heading in enumerate(headings) if index not in block}
        if not set(FACTORS) <= elsewhere or any(label.has("mode", "cause", "action", "rpn") for label in labels):
            continue
        titles = " ".join(label.text for i in block for label in (headings[i].own, *headings[i].above)).casefold()
        titled = any(word in titles for word in ("legend", "légende", "scale", "meaning", "criteria"))
        if titled or (len(block) > 1 and any(_counts_off(samples[index]) for index in block)):
            legends += block
    # A legend that touches the table shows by its values, where the factor has another column.
    for index, heading in enumerate(headings):
        others = (i for i, other in enumerate(headings) if other.own.factor == heading.own.factor and i != index)
        beside_text = any(samples[i] and not headings[i].own.core for i in (index + 1,) if i < len(headings))
        if heading.own.factor and _counts_off(samples[index]) and beside_text and any(samples[i] for i in others):
            subjects = [len(samples[i]) for i, other in enumerate(headings) if other.own.core in SUBJECTS]
            if len(samples[index]) not in subjects:
                legends += [index, index + 1]
    return legends


def _mind_other_numbers(
    headings: list[Heading],
    samples: list[list[Cell]],
    body: list[list[Cell]],
    roles: dict[int, Role],
    choices: Choices,
    warnings: list[str],
) -> None:
    """A further column on the scale is a factor if each expert has one, or if the sheet's RPN multiplies by it."""
    ratings = [index for index, role in roles.items() if role.kind == "rating"]
    seats = {fold(roles[index].seat): roles[index].seat for index in ratings if roles[index].seat}
    rpn = next((index for index, role in roles.items() if role.kind == "rpn"), None)
    for index, heading in enumerate(headings):
        numbers = [parse_number(cell) for cell in samples[index]]
        if index in roles or not numbers or not all(number and 1 <= number <= 10 for number in numbers):
            continue
        name, qualifier = bracketed(_label(heading))
        is_result = heading.own.has("rpn") or read_label(name).only("filler", "hazard")
        if fold(qualifier) in seats and not is_result and not heading.own.factor:
            roles[index] = Role("rating", name, seats[fold(qualifier)])
        elif (
            name
            and rpn is not None
            and max(map(float, filter(None, numbers))) > 1
            and _is_product(body, rpn, [*ratings, index])
        ):
            rated = {roles[at].name for at in ratings}
            missing = [key for key in FACTORS if key not in rated]
            roles[index] = Role("rating", missing[0] if len(missing) == 1 else name)
            warnings.append(
                f"Column {column_letter(index)} is read as the factor {roles[index].name}: the sheet's RPN includes it."
            )
        elif heading.own.has("cost", "factor"):
            warnings.append(
                f"Column {column_letter(index)} (“{name}”) is kept, but not ranked on. "
                f"To rank on it, give it the role rating:{name}."
            )
    for index in ratings:
        # "R" may be the risk, S × P, as well as rilevabilità.
        others = [other for other in ratings if other != index]
        hinted = index not in choices.columns and fold(headings[index].own.text) == "r"
        if hinted and len(others) == 2 and _is_product(body, index, others):
            del roles[index]


def _is_product(body: list[list[Cell]], result: int, parts: list[int]) -> bool:
    rows = [[parse_number(cells[index]) or 0 for index in (result, *parts)] for cells in body]
    full = [numbers for numbers in rows if all(numbers)]
    return len(full) > 1 and all(abs(prod(numbers[1:]) - numbers[0]) < 0.5 for numbers in full)
