"""Checks that the panel has rated everything, and that the team has settled what is in doubt."""

import numpy as np
from django.utils.translation import gettext_lazy as _

from apps.actions.checks.check import Check, Details, Link
from apps.actions.checks.facts import Facts
from apps.actions.selectors.doubts import awaiting_experts
from apps.computation.engines.arrays import Ints
from apps.history.phrases import phrase
from apps.projects.kinds.kind import SEVERITY
from apps.projects.selectors import factors_of
from apps.ratings.arrays import fetch_numbers
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import EFFECT, effect_subject
from apps.worksheets.models import Effect

_ASK_THE_PANEL = Link(_("Ask the panel"), "panel")


def agree_link(**cell: str | int) -> Link:
    """Takes a line's ref as `names` with a `factor`, or else the id of an `effect`."""
    return Link(_("Agree a value"), "agree", query=cell, returns=True)


def _to_agree(facts: Facts) -> Ints:
    return facts.lines.ids[facts.by_place(np.asarray(facts.doubts.to_agree.any(axis=1)))]


def _about_to_agree(facts: Facts, line_ids: list[int]) -> list[Details]:
    indices = facts.indices_of(line_ids)
    effects = facts.doubts.effects_to_agree(indices)

    def details(line: int, index: int) -> Details:
        to_agree, challenged = facts.doubts.factors_to_agree(index)
        notes = [phrase("check.severe_rating")] if SEVERITY in to_agree and SEVERITY not in challenged else []
        if challenged:
            notes.append(phrase("check.challenged", factors=challenged))
        if effect := effects.get(index):
            return Details(
                [agree_link(effect=effect.pk)], [*notes, phrase("check.agree_on_effect", name=effect.name[:80])]
            )
        return Details([agree_link(names=facts.refs[line], factor=to_agree[0])], notes)

    return list(map(details, line_ids, indices))


def _awaited(facts: Facts) -> Ints:
    return np.array(awaiting_experts(facts.project, facts.lines.ids), dtype=np.int64)


def _about_awaited(facts: Facts, line_ids: list[int]) -> list[Details]:
    return [Details([_ASK_THE_PANEL], [phrase("check.set_aside")])] * len(line_ids)


def _unrated_effects(facts: Facts) -> Ints:
    if not len(held := facts.held_effects):
        return held[:, 1]
    cells = {"factor": factors_of(facts.project)[0], "subject_id__lt": 0, "counts": True}
    rated = Rating.objects.filter(value__isnull=False, seat__weight__gt=0, **cells)
    subjects = [fetch_numbers(rows.order_by(), "subject_id") for rows in (rated, AgreedValue.objects.filter(**cells))]
    in_use = held[np.isin(held[:, 0], facts.lines.modes), 1]
    return np.setdiff1d(in_use, EFFECT.sign * np.concatenate(subjects).astype(np.int64))


def _about_unrated_effects(facts: Facts, effect_ids: list[int]) -> list[Details]:
    rounds = RoundMap(facts.project)

    def link(effect: int) -> Link:
        if (current := rounds.of(effect_subject(effect))) and current.is_open:
            return Link(_("Rate it"), "rate", query={"effect": effect})
        return agree_link(effect=effect)

    return [Details([link(effect), _ASK_THE_PANEL], [phrase("check.unrated_effect")]) for effect in effect_ids]


def _unrated(facts: Facts) -> Ints:
    """Without the lines that lack only a severity, where a finding about their mode or effect already says why."""
    unrated = ~facts.by_place(facts.result.pooled.rated)
    if facts.project.kind.severity_on_effect:
        explained = facts.lines.no_effect | facts.lines_with(Effect, _unrated_effects(facts))
        unrated &= ~(explained & facts.by_place(np.asarray(~np.isnan(facts.result.pooled.values[:, 1:]).any(axis=1))))
    return facts.lines.ids[unrated]


def _about_unrated(facts: Facts, line_ids: list[int]) -> list[Details]:
    pooled = facts.result.pooled

    def missing(index: int) -> list[str]:
        return [key for at, key in enumerate(pooled.factors) if index < 0 or np.isnan(pooled.values[index, at])]

    return [
        Details([_ASK_THE_PANEL], [phrase("check.unrated", factors=missing(index))])
        for index in facts.indices_of(line_ids)
    ]


TO_AGREE = Check(
    "agreement",
    _("A value to agree"),
    _("Discuss it, and record an agreed value."),
    _to_agree,
    _about_to_agree,
    need="agreement",
)
AWAITED = Check(
    "panel",
    _("Experts to answer"),
    _("Wait for the other experts, or close the round."),
    _awaited,
    _about_awaited,
    need="panel",
)
UNRATED = Check("rating", _("Not fully rated"), _("Ask the panel to rate it."), _unrated, _about_unrated, need="rating")
UNRATED_EFFECT = Check(
    "unrated_effect",
    _("Effect not rated"),
    _("Ask the panel to rate its severity, or record an agreed value."),
    _unrated_effects,
    _about_unrated_effects,
    model=Effect,
    need="rating",
)
