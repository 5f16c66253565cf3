"""The disputed cells, with what each expert said."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from django.utils.translation import gettext as _

from apps.computation.analysis.job import compute_disputes
from apps.computation.analysis.stored import Analysis, Row, Rows, analysis
from apps.computation.engines.arrays import Ints
from apps.computation.engines.disputes import CANNOT, COULD, UNKNOWN
from apps.core.errors import invalid
from apps.projects.access import require_facilitator
from apps.projects.models import Member
from apps.projects.selectors import factors_of
from apps.ratings.arrays import fetch_numbers
from apps.ratings.models import AgreedValue, Rating, Round
from apps.ratings.selectors import RoundMap, rater_name
from apps.ratings.services.rounds import open_round
from apps.ratings.subjects import effects_of_lines

_COULD_CHANGE_TOP = {COULD: True, CANNOT: False, UNKNOWN: None}


@dataclass(frozen=True)
class OpenDisputes:
    """Those of the analysis of "disputes" that have not been agreed since it was stored."""

    found: Analysis
    cells: Ints

    @property
    def rows(self) -> Rows:
        return Rows(self.cells, self._rows)

    @property
    def could_change_top(self) -> "OpenDisputes":
        return OpenDisputes(self.found, self.cells[self._of_cells("effect") == COULD])

    def of_line(self, line_id: int) -> "OpenDisputes":
        """With those on its effects."""
        subjects = [line_id, *effects_of_lines(self.found.member.project, [line_id]).get(line_id, ())]
        return OpenDisputes(self.found, self.cells[np.isin(self._of_cells("subject_ids"), subjects)])

    def in_closed_rounds(self, rounds: RoundMap) -> "OpenDisputes":
        """Those that can be agreed, or rated again in a new round."""
        being_rated = list(rounds.open_subjects(self.subject_ids))
        return OpenDisputes(self.found, self.cells[~np.isin(self._of_cells("subject_ids"), being_rated)])

    def _of_cells(self, name: str) -> Ints:
        return self.found.arrays[name][self.cells] if len(self.cells) else self.cells

    @property
    def subject_ids(self) -> list[int]:
        return np.unique(self._of_cells("subject_ids")).tolist()

    def _opinions(self, subject_ids: list[int], factor_ids: list[int]) -> dict[tuple[int, int], list[Row]]:
        ratings = Rating.objects.filter(
            factor__in=factor_ids, subject_id__in=subject_ids, counts=True, value__isnull=False, seat__weight__gt=0
        )
        opinions = defaultdict(list)
        # In an order that does not give the seats away.
        for rating in ratings.select_related("seat").order_by("value", "comment", "low", "high"):
            said = {name: getattr(rating, name) for name in ("value", "low", "high", "comment")}
            opinions[rating.subject_id, rating.factor_id].append(
                said | {"expert": rater_name(self.found.member, rating.seat)}
            )
        return opinions

    def _rows(self, cells: Ints) -> list[Row]:
        project, arrays = self.found.member.project, self.found.arrays
        factors, rounds = {factor.pk: factor for factor in project.factors.all()}, RoundMap(project)
        subjects = arrays["subject_ids"][cells].tolist()
        opinions = self._opinions(subjects, list(factors))
        effects = project.effects.in_bulk([-subject for subject in subjects if subject < 0])
        rows = []
        for line, subject, cell in zip(self.found.lines(cells), subjects, cells, strict=True):
            factor, current = factors[arrays["factor_ids"][cell]], rounds.of(subject)
            rows.append(
                {
                    "subject_id": subject,
                    "line": line,
                    "effect": effects.get(-subject),
                    "factor": factor,
                    **{name: float(arrays[name][cell]) for name in ("lowest", "highest", "pooled")},
                    "spread": float(arrays["highest"][cell] - arrays["lowest"][cell]),
                    "rank": int(arrays["rank"][cell]) or None,
                    "could_change_top": _COULD_CHANGE_TOP[arrays["effect"][cell]],
                    "round_open": bool(current and current.is_open),
                    "ratings": opinions[subject, factor.pk],
                }
            )
        return rows


def open_disputes(found: Analysis) -> OpenDisputes:
    if not found.arrays:
        return OpenDisputes(found, np.empty(0, dtype=np.int64))
    # An analysis that an earlier release stored has only lines.
    found = replace(found, arrays={"subject_ids": found.arrays["line_ids"], **found.arrays})
    factors = factors_of(found.member.project)
    agreed = fetch_numbers(AgreedValue.objects.filter(factor__in=factors, counts=True), "factor", "subject_id")
    still_open = np.zeros(len(found.arrays["line_ids"]), dtype=bool)
    for factor in factors:
        settled = np.isin(found.arrays["subject_ids"], agreed[agreed[:, 0] == factor.pk, 1].astype(np.int64))
        still_open |= (found.arrays["factor_ids"] == factor.pk) & ~settled
    return OpenDisputes(found, np.flatnonzero(still_open))


def open_round_on_disputes(*, actor: Member, at_the_top: bool = False, blind: bool = True, reason: str = "") -> Round:
    """On the disputed lines and effects whose round is closed, or only where a dispute could change the top."""
    require_facilitator(actor)
    found = analysis(actor, "disputes")
    disputes = open_disputes(
        replace(found, arrays=compute_disputes(actor.project_id)) if found.freshness.stale else found
    )
    chosen = (disputes.could_change_top if at_the_top else disputes).in_closed_rounds(RoundMap(actor.project))
    if not chosen.subject_ids:
        if actor.project.kind.severity_on_effect:
            raise invalid("subjects", _("No such line or effect is disputed in a closed round."))
        raise invalid("subjects", "No such line is disputed in a closed round.")
    return open_round(actor=actor, subject_ids=chosen.subject_ids, blind=blind, reason=reason)
