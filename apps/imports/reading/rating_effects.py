"""Rates each effect from the S of the rows that name it, and warns of every choice that this takes.

A row with one effect rates that effect. A row with several says only how severe the worst of them is.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.computation.engines.ranking import severe_from
from apps.core.figures import exact, rounded
from apps.imports.reading.checks import SAME_VALUE
from apps.imports.reading.effects import (
    AGREED,
    effects_meant,
    flags_of,
    names_in,
    set_severity,
    severities_of,
    severity_of,
    severity_ratings,
    worst_of,
)
from apps.imports.reading.labels import wording
from apps.imports.reading.modes import Mode
from apps.imports.reading.results import NOT_STATED, Reading, Record, quoted, rows_named, some
from apps.projects.kinds.kind import SEVERITY


class RatedEffects(NamedTuple):
    # A record for each effect that the file rates, with its name as `ref`.
    effects: Reading
    # For each line, all the effects of its failure mode.
    of_lines: list[list[str]]
    warnings: list[str]


class _Row(NamedTuple):
    """A row that has an S."""

    record: Record
    mode: Mode
    names: list[str]
    value: float


def rate_effects(
    reading: Reading, modes: Sequence[Mode], held: Mapping[Mode, list[str]], known: Mapping[str, float]
) -> RatedEffects:
    """Takes the S off each line, and settles the effects in its text. `modes` has each line's failure mode.

    `held` has the effects that the project's modes have already, and `known` each one's severity, or 0.
    """
    rater = _Rater(reading, held, known)
    rows = [row for record, mode in zip(reading.records, modes, strict=True) for row in rater.rows_of(record, mode)]
    rater.take_single([row for row in rows if len(row.names) == 1])
    rater.take_several([row for row in rows if len(row.names) > 1])
    rater.take_unnamed([row for row in rows if not row.names])
    rater.keep_flags(rows)
    rater.warn_of_lines(rows)
    for record, mode in zip(reading.records, modes, strict=True):
        set_severity(record, None)
        if (stand_in := _stand_in(mode)) in rater.listed[mode] and not record.text("effect"):
            record.texts["effect"] = stand_in
    effects = replace(reading.effects or reading, records=list(rater.effects.values()), links=[], effects=None)
    return RatedEffects(effects, [rater.effects_of(mode) for mode in modes], rater.warnings)


def _stand_in(mode: Mode) -> str:
    """The name of an effect that the file leaves out. It names the mode, so that no other mode shares it."""
    return f"{NOT_STATED} ({', '.join(' '.join(text.split())[:1000] for text in mode if text)})"


def _shown(value: float) -> str:
    return exact(rounded(value, 2))


def _exceeds(stated: float, value: float) -> bool:
    """A sheet may show 6.5 as 7."""
    return stated > value + SAME_VALUE and stated != rounded(value, 0)


def _take_higher_ratings(effect: Record, row: Record, mean: float) -> None:
    """An expert who has not rated the effect comes in only above its `mean`, so that this never lowers it."""
    for cell, rating in row.ratings.items():
        if cell[1] == SEVERITY and rating.value > (effect.ratings[cell].value if cell in effect.ratings else mean):
            effect.ratings[cell] = rating
            effect.comments.pop(cell, None)
            if cell in row.comments:
                effect.comments[cell] = row.comments[cell]


class _Rater:
    def __init__(self, reading: Reading, held: Mapping[Mode, list[str]], known: Mapping[str, float]) -> None:
        self.reading, self.held = reading, held
        # The effects that have rows of their own, as in an export.
        self.own_rows = {effect.ref: effect for effect in reading.effects.records} if reading.effects else {}
        self.effects = dict(self.own_rows)
        stated = severities_of(reading.effects) if reading.effects else {}
        self.severities = dict.fromkeys(stated, 0.0) | dict(known) | {name: s for name, s in stated.items() if s}
        self.spellings = {wording(name): name for name in reversed(self.severities)}
        self.listed: dict[Mode, dict[str, None]] = defaultdict(dict)
        # The rows of an export's form whose S is taken as an agreed value.
        self.agreed: list[int] = []
        self.warnings: list[str] = []

    def effects_of(self, mode: Mode) -> list[str]:
        return list(dict.fromkeys([*self.held.get(mode, ()), *self.listed[mode]]))

    def names(self, text: str) -> list[str]:
        """As the project or an earlier row spells them. A conversion has put an effect of several lines on one."""
        names = names_in(text)
        if (on_one_line := "; ".join(names)) in self.severities and not self.severities.keys() >= set(names):
            return [on_one_line]
        names = effects_meant(text, self.own_rows)
        spelt = (name if name in self.severities else self.spellings.setdefault(wording(name), name) for name in names)
        return list(dict.fromkeys(spelt))

    def rows_of(self, line: Record, mode: Mode) -> list[_Row]:
        parts = [(part, self.names(part.text("effect"))) for part in line.parts or [line]]
        line.texts["effect"] = "\n".join(dict.fromkeys(name for _part, names in parts for name in names))
        if not self.reading.having("effect"):
            parts = [(part, list(self.held.get(mode, ()))) for part, _names in parts]
        for _part, named in parts:
            self.listed[mode] |= dict.fromkeys(named)
        # An export's form repeats what the worst effect's own row says.
        repeated = severity_ratings(self.own_rows[line.worst_effect]) if line.worst_effect else {}
        return [
            _Row(part, mode, named, severity_of(part, self.reading))
            for part, named in parts
            if severity_ratings(part) not in ({}, repeated)
        ]

    def give(self, name: str, row: _Row) -> None:
        effect = self.effects.setdefault(name, Record(row.record.row, name, own_ref=True))
        if self.own_rows and AGREED in row.record.values:
            self.agreed.append(row.record.row)
        if name in self.own_rows and AGREED in row.record.values:
            # A value typed over an export's S. The experts' ratings of the effect stay.
            effect.values[AGREED] = row.value
            effect.comments.pop(("", SEVERITY), None)
            effect.challenged, effect.severe_by_one = (), False
        else:
            set_severity(effect, row.record)
        self.severities[name] = row.value or self.severities.get(name, 0)

    def gravity(self, record: Record) -> tuple[float, float]:
        """Of two rows with one mean, the one with the highest single rating is the more severe."""
        highest = max((rating.value for (_, key), rating in record.ratings.items() if key == SEVERITY), default=0)
        return severity_of(record, self.reading), highest

    def described(self, record: Record) -> str:
        values = [rating.value for (_, key), rating in record.ratings.items() if key == SEVERITY]
        value = _shown(severity_of(record, self.reading))
        return f"{value} ({', '.join(map(_shown, values[:10]))})" if len(values) > 1 else value

    def take_single(self, rows: list[_Row]) -> None:
        by_effect: dict[str, list[_Row]] = defaultdict(list)
        for row in rows:
            by_effect[row.names[0]].append(row)
        differing = []
        for name, naming in by_effect.items():
            own = self.own_rows.get(name)
            own = own if own and severity_ratings(own) else None
            worst = max(naming, key=lambda row: self.gravity(row.record))
            records = [*filter(None, [own]), *(row.record for row in naming)]
            if any(severity_ratings(record) != severity_ratings(worst.record) for record in records):
                differing.append(self.difference(name, naming, own))
            if not own or worst.value > severity_of(own, self.reading):
                self.give(name, worst)
        if differing:
            message = _("Severity is rated once for each effect, so where rows differ it takes the highest: %(list)s.")
            self.warnings.append(message % {"list": some(differing, 20, "; ")})

    def difference(self, name: str, naming: list[_Row], own: Record | None) -> str:
        rows = defaultdict(list)
        for row in naming:
            rows[self.described(row.record)].append(row.record.row)
        places = [(value, rows_named(numbers)) for value, numbers in rows.items()]
        places += [(self.described(own), _("the list of effects"))] if own else []
        values = some(_("%(value)s in %(place)s") % {"value": value, "place": place} for value, place in places)
        return _("%(effect)s has %(values)s") % {"effect": quoted(name), "values": values}

    def take_several(self, rows: list[_Row]) -> None:
        """The mildest rows go first, since no effect of a row is more severe than the row's S."""
        shared, raised, unused = [], [], []
        for row in sorted(rows, key=lambda row: self.gravity(row.record)):
            if unrated := [name for name in row.names if not self.severities.get(name)]:
                for name in unrated:
                    self.give(name, row)
                shared.append((row, unrated))
            elif _exceeds(row.value, highest := max(self.severities[name] for name in row.names)):
                for name in (name for name in row.names if self.severities[name] == highest):
                    self.give(name, row)
                    values = {"old": _shown(highest), "new": _shown(row.value), "row": row.record.row + 1}
                    raised.append(
                        _("%(effect)s from %(old)s to %(new)s by row %(row)d") % {"effect": quoted(name), **values}
                    )
            elif severity_ratings(row.record) not in (
                severity_ratings(self.effects[name]) for name in row.names if name in self.effects
            ):
                unused.append(row.record.row)
        if shared:
            message = _(
                "Several effects share one S in %(rows)s. Those with no severity of their own take it, so rate again "
                "any that is milder: %(list)s."
            )
            given = (f"{quoted(name)} ({_shown(row.value)})" for row, names in shared for name in names)
            numbers = sorted(row.record.row for row, _names in shared)
            self.warnings.append(message % {"rows": rows_named(numbers), "list": some(given, 20)})
        if raised:
            message = _(
                "Where a row's S is above that of all its effects, the worst of them is raised, on every line that "
                "has it: %(list)s."
            )
            self.warnings.append(message % {"list": some(raised, 20)})
        if unused:
            message = _("The S in %(rows)s is not used: it stands for several effects, and each has its own severity.")
            self.warnings.append(message % {"rows": rows_named(sorted(unused))})

    def take_unnamed(self, rows: list[_Row]) -> None:
        """An effect is made to hold the S, unless another of the mode's is at least as severe."""
        kept, unused = [], []
        for row in rows:
            names, stand_in = self.effects_of(row.mode), _stand_in(row.mode)
            highest = max((self.severities.get(name, 0) for name in names), default=0)
            if stand_in in names or not highest or _exceeds(row.value, highest):
                self.listed[row.mode][stand_in] = None
                kept.append(row._replace(names=[stand_in]))
            else:
                unused.append(row.record.row)
        if kept:
            message = _(
                "There is an S but no effect in %(rows)s. To keep that S, the failure mode gets an effect such as "
                "%(effect)s. Rename it to say what happens."
            )
            numbers = [row.record.row for row in kept]
            self.warnings.append(message % {"rows": rows_named(numbers), "effect": quoted(kept[0].names[0])})
            self.take_single(kept)
        if unused:
            message = _(
                "There is an S but no effect in %(rows)s. It is not used, since the failure mode has an effect that is "
                "at least as severe."
            )
            self.warnings.append(message % {"rows": rows_named(unused)})

    def keep_flags(self, rows: list[_Row]) -> None:
        """A row that is severe by one rating may have lost to one with a higher mean."""
        if len(self.reading.seats) < 2:
            return
        flagged = set(compress(self.effects, flags_of(list(self.effects.values()), self.reading)))
        threshold = severe_from(self.reading.factors[0].scale.highest)
        flagged |= {name for name, value in self.severities.items() if rounded(value, 0) >= threshold}
        sources: dict[str, list[_Row]] = defaultdict(list)
        at_risk: dict[str, list[int]] = defaultdict(list)
        for row, severe in zip(rows, flags_of([row.record for row in rows], self.reading), strict=True):
            names = row.names or self.effects_of(row.mode)
            worst = max(names, key=lambda name: self.severities.get(name, 0))
            if at_stake := severe and flagged.isdisjoint(names):
                at_risk[worst].append(row.record.row)
            if at_stake or len(names) == 1:
                sources[worst].append(row)
        kept, unused = [], []
        for name, numbers in at_risk.items():
            if (effect := self.effects.get(name)) and AGREED not in effect.values:
                for row in sources[name]:
                    _take_higher_ratings(effect, row.record, self.severities[name])
                self.severities[name] = severity_of(effect, self.reading)
                values = {"effect": quoted(name), "value": self.described(effect), "rows": rows_named(numbers)}
                kept.append(_("%(effect)s becomes %(value)s, for %(rows)s") % values)
            else:
                unused += numbers
        if kept:
            message = _("So that a severe rating is not lost, an effect takes each expert's highest: %(list)s.")
            self.warnings.append(message % {"list": some(kept, 20, "; ")})
        if unused:
            message = _(
                "A severe rating in %(rows)s is not used, since the effect has an agreed value or the project's "
                "ratings. Check that effect's severity."
            )
            self.warnings.append(message % {"rows": rows_named(sorted(unused))})

    def warn_of_lines(self, rows: list[_Row]) -> None:
        """Of the lines whose S will not be what their row says."""
        if self.agreed:
            message = _("The S typed in %(rows)s is taken as a value that the team agreed for the effect.")
            self.warnings.append(message % {"rows": rows_named(sorted(self.agreed))})
        worst = {mode: worst_of(self.effects_of(mode), self.severities) for mode in list(self.listed)}
        higher = [
            _("row %(row)d from %(old)s to %(new)s")
            % {"row": row.record.row + 1, "old": _shown(row.value), "new": _shown(self.severities[name])}
            for row in rows
            if (name := worst[row.mode]) and _exceeds(self.severities[name], row.value)
        ]
        if higher:
            message = _("A line's S is the highest of its failure mode's effects, so it rises in %(list)s.")
            self.warnings.append(message % {"list": some(higher, 20)})
        effects = {mode: self.effects_of(mode) for mode in worst}
        if unrated := dict.fromkeys(n for names in effects.values() for n in names if not self.severities.get(n)):
            message = _("A line has no S until all its effects are rated. Still unrated: %(list)s.")
            self.warnings.append(message % {"list": some(map(quoted, unrated))})
        if bare := [quoted(mode[-1]) for mode, names in effects.items() if not names]:
            self.warnings.append(_("Unrated, for want of an effect: %(list)s.") % {"list": some(bare)})
        if others := dict.fromkeys(n for mode, names in effects.items() for n in names if n not in self.listed[mode]):
            message = _("An import removes no effect, so failure modes keep these, which their rows lack: %(list)s.")
            self.warnings.append(message % {"list": some(map(quoted, others))})
