"""Which columns hold ratings: whose they are, and whether they come before or after an action."""

import datetime
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from apps.core.tables import Cell, column_letter
from apps.imports.reading.header import Heading
from apps.imports.reading.labels import FACTORS, Label, bracketed, fold, read_label
from apps.imports.reading.results import Choices, some
from apps.imports.reading.roles import Role
from apps.imports.reading.values import is_ditto, is_no_rating, level_named, looks_rated, numbers_in


@dataclass(frozen=True)
class _Candidate:
    index: int
    factor: str
    qualifier: str = ""
    # "revised", "agreed" or "pooled", where the heading says so.
    kind: str = ""
    # Numbers on the scale beat words, which beat an empty column; then a factor's name beats a hint.
    merit: tuple[int, int] = (0, 0)
    bracketed: bool = False


def claim_rating_columns(
    headings: list[Heading], samples: list[list[Cell]], roles: dict[int, Role], choices: Choices, warnings: list[str]
) -> None:
    """Adds to `roles`, which has the user's own choices already."""
    found = _candidates(headings, samples, roles, choices, warnings)
    chosen = {(role.name, role.seat) for role in roles.values() if role.kind == "rating"}
    seats = _seats([c for c in found if not c.kind], headings, choices)
    plain = [c for c in found if not c.kind and fold(c.qualifier) not in seats and (c.factor, "") not in chosen]
    for candidate in found:
        seat = seats.get(fold(candidate.qualifier))
        if candidate.kind == "pooled" and not seats:
            plain.append(candidate)
        elif candidate.kind or seat:
            role = Role(candidate.kind or "rating", candidate.factor, "" if candidate.kind else seat or "")
            if role not in roles.values():
                roles[candidate.index] = role
    _claim_plain(sorted(plain, key=lambda c: c.index), "pooled" if seats else "rating", roles, warnings)
    _claim_by_seat(headings, roles, seats)
    if seats and not all(c.bracketed for c in found if fold(c.qualifier) in seats):
        warnings.append(f"The ratings are read as those of a panel, and pooled: {some(seats.values())}.")
    rated = {role.name for role in roles.values() if role.kind in ("rating", "agreed")}
    for index, heading in enumerate(headings):
        # Words that are on no scale, under a factor's plain name, are bad cells. Under "Detection" they are controls.
        label, sample = heading.own, samples[index]
        unclaimed = index not in roles and label.factor not in rated and label.sureness == 2 and not label.qualifier
        if unclaimed and (label.factor != "D" or not label.ideas or any(map(looks_rated, sample))):
            roles[index] = Role("rating", label.factor)
            rated.add(label.factor)


def _candidates(
    headings: list[Heading], samples: list[list[Cell]], roles: dict[int, Role], choices: Choices, warnings: list[str]
) -> list[_Candidate]:
    # What stands under several factors is an expert's name, even if it is "D".
    under = Counter(
        text for text, _ in {(h.own.text, h.above[0].factor) for h in headings if h.above and h.above[0].factor}
    )
    found = [
        candidate
        for index, heading in enumerate(headings)
        if index not in roles
        and (candidate := _candidate(index, heading, samples[index], choices, under[heading.own.text] > 1))
    ]
    columns = Counter(candidate.factor for candidate in found)
    for place, candidate in enumerate(found):
        # The row over the header may be a title that only happens to say "new" or "final".
        doubtful = candidate.kind == "revised" and not _is_revised(Heading(headings[candidate.index].own), "")
        if doubtful and columns[candidate.factor] == 1 and not any(r.name == candidate.factor for r in roles.values()):
            found[place] = replace(candidate, kind="")
            warnings.append(
                f"Column {column_letter(candidate.index)} is the only one for {candidate.factor}, so it is ranked on, "
                "though the label over it suggests ratings after an action."
            )
    return found


def _fitness(sample: list[Cell], factor: str, choices: Choices) -> int | None:
    cells = [cell for cell in sample if not is_no_rating(cell) and not is_ditto(cell)]
    if factor == "D" and cells and all(str(cell).casefold() == "none" for cell in cells):
        return None
    if not cells:
        return 1
    scales = [known.scale for known in choices.factors if known.key == factor]
    numbers = [found[len(found) // 2] for cell in cells if (found := numbers_in(cell))]
    rated = sum(
        looks_rated(cell)
        or isinstance(cell, datetime.date)
        or any(level_named(str(cell), scale) is not None for scale in scales)
        for cell in cells
    )
    if rated * 2 < len(cells):
        return None
    return 2 if len(numbers) * 2 < len(cells) else 3 if sum(1 <= n <= 10 for n in numbers) * 2 >= len(numbers) else 0


def _extra_factor(label: Label, choices: Choices) -> tuple[str, str]:
    """A factor beyond S, O and D must be the project's, or be marked: "Factor: Cost"."""
    head, inside = bracketed(label.text)
    mark, _, marked = head.partition(":")
    marked = marked.strip() if read_label(mark).only("factor") else ""
    for name, qualifier in ((label.text, ""), (head, inside), (marked, inside)):
        for known in choices.factors:
            if known.key not in FACTORS and fold(name) in (fold(known.key), fold(known.name)):
                return known.key, qualifier
    return (marked, inside) if marked else ("", "")


def _candidate(index: int, heading: Heading, sample: list[Cell], choices: Choices, is_name: bool) -> _Candidate | None:
    own, group = heading.own, heading.above[0] if heading.above else Label("")
    factor, qualifier = _extra_factor(own, choices)
    label = replace(own, factor=factor, qualifier=qualifier, sureness=2) if factor else own
    if group.sureness == 2 and not group.qualifier and not own.has("rpn", "priority") and (own.sureness < 2 or is_name):
        repeats = own.factor == group.factor and not is_name
        label = group if repeats else replace(group, qualifier=own.text, ideas=own.ideas)
    elif not label.qualifier and (group.factor != label.factor or group.has("expert") or len(group.text) == 1):
        label = replace(label, qualifier=group.text)
    if not label.factor or (fitness := _fitness(sample, label.factor, choices)) is None:
        return None
    inside = bracketed(own.text)[1]
    in_brackets = bool(inside) and inside == label.qualifier
    if fitness == 1 and not in_brackets and label.has("control", "action", "prevention") and not label.has("revised"):
        return None
    if fitness < 3 and label.sureness < 2 and (fitness == 0 or (label.has("S?") and fitness == 1)):
        return None
    kind = ""
    if not (in_brackets and fold(inside) in map(fold, choices.seats)):
        said = [read_label(inside)] if in_brackets else [own, group]
        kinds = (idea for idea in ("agreed", "pooled") for text in said if text.has(idea) and len(text.unknown) < 2)
        kind = next(kinds, "revised" if _is_revised(heading, inside if in_brackets else "") else "")
    return _Candidate(index, label.factor, label.qualifier, kind, (fitness, label.sureness), in_brackets)


def _is_revised(heading: Heading, inside: str) -> bool:
    if inside:
        return read_label(inside).only("revised", "action")
    if heading.own.has("initial"):
        return False
    if heading.own.has("revised") or heading.own.text.endswith(("'", "’", "′")):
        return True
    return any(label.has("revised") and not label.has("initial") and len(label.unknown) < 4 for label in heading.above)


def _seats(found: list[_Candidate], headings: list[Heading], choices: Choices) -> dict[str, str]:
    """The qualifiers that name experts, by their folded spelling."""
    groups: dict[str, list[_Candidate]] = defaultdict(list)
    for candidate in found:
        groups[fold(candidate.qualifier)].append(candidate)
    unqualified = groups.pop("", [])
    known = {fold(name): name for name in choices.seats}
    names = {
        key: group
        for key, group in groups.items()
        if (key in known and group[0].bracketed)
        or (len({c.factor for c in group}) == len(group) > 1 and not read_label(key).has("initial"))
    }
    if len(names) == 1:
        [(key, group)] = names.items()
        if not (group[0].bracketed and (key in known or len(group) >= 3)):
            return {}
    if len(names) == 2 and not all(key in known or read_label(key).has("expert") for key in names):
        first, second = names.values()
        between = [heading.own for heading in headings[first[-1].index : second[0].index]]
        numbered = all(key.isdecimal() for key in names)
        if any(label.has("action", "recommended") or (numbered and label.has("rpn")) for label in between):
            return {}
    if unqualified and not any(group[0].bracketed for group in names.values()) and len(names) < 2:
        return {}
    # An expert may have a column for one factor only.
    names |= {key: group for key, group in groups.items() if names and group[0].bracketed}
    return {key: known.get(key, group[0].qualifier) for key, group in groups.items() if key in names}


def _claim_plain(found: list[_Candidate], kind: str, roles: dict[int, Role], warnings: list[str]) -> None:
    """The first set is the rating, and a later set under the same labels is the rating after an action."""
    by_factor: dict[str, list[_Candidate]] = defaultdict(list)
    for candidate in found:
        by_factor[candidate.factor].append(candidate)
    firsts = [next((c for c in group if c.merit[1] == 2), group[0]).index for group in by_factor.values()]
    end = max(firsts, default=0)
    for factor, group in by_factor.items():
        early = [c for c in group if c.index <= end or (c.index == end + 1 and group[0].index == end)]
        best = max(early, key=lambda candidate: candidate.merit)
        # An empty "Detection" with one column more than the other factors have is for the controls.
        spare = best.merit[0] == 1 and any(len(other) < len(group) for other in by_factor.values())
        if best.merit[0] == 0 or (spare and factor == "D"):
            best = max(group[:2], key=lambda candidate: candidate.merit)
        roles[best.index] = Role(kind, factor)
        if rivals := [column_letter(c.index) for c in early if c is not best and c.merit[0] == best.merit[0] == 3]:
            warnings.append(f"{factor} is read from column {column_letter(best.index)}, and not from {some(rivals)}.")
        later = [c for c in group if c not in early and c is not best and c.merit[0] and c.merit[1] >= best.merit[1]]
        if later and Role("revised", factor) not in roles.values():
            roles[later[0].index] = Role("revised", factor)


def _claim_by_seat(headings: list[Heading], roles: dict[int, Role], seats: dict[str, str]) -> None:
    """Beside a seat's S, O and D: "Weight (P1)" and "Comment (P1)"."""
    for index, heading in enumerate(headings):
        name, qualifier = bracketed(heading.own.text)
        if index not in roles and (seat := seats.get(fold(qualifier))):
            if read_label(name).only("weight"):
                roles[index] = Role("weight", seat=seat)
            elif fold(name) in ("comment", "comments", "reason"):
                roles[index] = Role("comment", seat=seat)
