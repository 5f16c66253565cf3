from itertools import product
from typing import Any

from django import forms

from apps.computation.engines.fuzzy_system import FACTORS, HIGHEST, LOWEST, RISKS, TERMS

CORNERS = ("starts", "reaches 1", "leaves 1", "ends")


def _corner(factor: str, term: str, place: int) -> str:
    return f"{factor}-{TERMS.index(term)}-{place}"


def _rule(*terms: str) -> str:
    return "rule-" + "".join(str(TERMS.index(term)) for term in terms)


class FuzzySystemForm(forms.Form):
    """It only gathers what was typed. The service judges it, and names each gap."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, system: dict[str, Any], version: int) -> None:
        initial: dict[str, Any] = {"version": version}
        for factor, term, place in product(FACTORS, TERMS, range(len(CORNERS))):
            initial[_corner(factor, term, place)] = f"{system['memberships'][factor][term][place]:.7g}"
        initial |= {_rule(*(rule[factor] for factor in FACTORS)): rule["risk"] for rule in system["rules"]}
        super().__init__(data, initial=initial)
        labels = {
            _corner(factor, term, place): f"{factor}, {term}, {CORNERS[place]}"
            for factor, term, place in product(FACTORS, TERMS, range(len(CORNERS)))
        }
        for terms in product(TERMS, repeat=len(FACTORS)):
            labels[_rule(*terms)] = "Rule for " + ", ".join(map(" ".join, zip(FACTORS, terms, strict=True)))
        self.fields |= {name: forms.Field(label=label, required=False) for name, label in labels.items()}

    def add_error(self, field: str | None, error: Any) -> None:
        """The page lists all errors at its top, so one about a corner or a rule must name it."""
        label = field and self.fields[field].label
        super().add_error(field, f"{label}. {error}" if label else error)

    def _typed(self, name: str) -> str:
        return str((self.data if self.is_bound else self.initial).get(name, ""))

    def corners(self, factor: str) -> dict[str, list[float | None]]:
        """By term; None for what is no number on the axis."""

        def read(text: str) -> float | None:
            try:
                return float(text) if LOWEST <= float(text) <= HIGHEST else None
            except ValueError:
                return None

        return {term: [read(cell["value"]) for cell in cells] for term, cells in self.terms(factor).items()}

    def terms(self, factor: str) -> dict[str, list[dict[str, str]]]:
        """By term, the inputs of its corners."""
        return {
            term: [
                {"name": (name := _corner(factor, term, place)), "value": self._typed(name), "label": label}
                for place, label in enumerate(CORNERS)
            ]
            for term in TERMS
        }

    def grids(self) -> dict[str, dict[str, list[dict[str, str]]]]:
        """By the terms of S and O, worst first, the selects for each term of D."""
        return {
            s: {
                o: [{"name": _rule(s, o, d), "value": self._typed(_rule(s, o, d)), "d": d} for d in TERMS]
                for o in reversed(TERMS)
            }
            for s in reversed(TERMS)
        }

    def system(self) -> dict[str, Any]:
        risks = {terms: self._typed(_rule(*terms)) for terms in product(TERMS, repeat=len(FACTORS))}
        return {
            "memberships": {factor: self.corners(factor) for factor in FACTORS},
            "rules": [
                dict(zip(FACTORS, terms, strict=True), risk=risk) for terms, risk in risks.items() if risk in RISKS
            ],
        }
