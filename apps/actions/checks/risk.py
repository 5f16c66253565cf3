"""Checks that each line over the attention rule is dealt with."""

from django.utils.translation import gettext_lazy as _

from apps.actions.checks.check import Check, Details, Link
from apps.actions.checks.facts import Facts
from apps.actions.selectors.rule import conditions
from apps.computation.engines.arrays import Ints
from apps.history.phrases import phrase


def _untreated(facts: Facts) -> Ints:
    return facts.lines.ids[facts.is_over & facts.by_place(~facts.treatment.treated)]


def _about_untreated(facts: Facts, line_ids: list[int]) -> list[Details]:
    words = conditions(facts.rule)

    def details(line: int, place: int) -> Details:
        notes = [phrase("check.over_rule", conditions=[words[name] for name, met in facts.over.items() if met[place]])]
        first = Link(_("Add an action"), "action-new", (line,), returns=True)
        if facts.treatment.risen[facts.indices[place]]:
            notes.append(phrase("check.risen"))
        if action := facts.treatment.unconfirmed.get(line):
            notes.append(phrase("check.unconfirmed"))
            first = Link(_("Ask the panel"), "action", (action,))
        return Details([first, Link(_("No action"), "no-action-new", query={"line": line}, returns=True)], notes)

    return list(map(details, line_ids, facts.places_of(line_ids)))


UNTREATED = Check(
    "action",
    _("No action or reason"),
    _("Add an action, or record a reason for none."),
    _untreated,
    _about_untreated,
    need="action",
)
