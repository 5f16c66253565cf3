"""What a check declares, and what it says about one thing that it has found."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.http import urlencode
from django_stubs_ext import StrOrPromise

from apps.actions.checks.facts import Facts
from apps.computation.engines.arrays import Ints
from apps.history.phrases import Phrase
from apps.worksheets.models import Line


class Link(NamedTuple):
    """A page of the project on which a facilitator can settle a finding."""

    label: StrOrPromise
    route: str
    # The route's arguments after the project's id.
    arguments: tuple[int | str, ...] = ()
    query: Mapping[str, Any] = {}
    # Whether it is a form that returns to the page named in its `from` parameter.
    returns: bool = False

    def url(self, project_id: int, origin: str) -> str:
        query = urlencode({**self.query, **({"from": origin} if self.returns else {})})
        return reverse(self.route, args=[project_id, *self.arguments]) + (f"?{query}" if query else "")


class Details(NamedTuple):
    # The first is the usual remedy.
    links: Sequence[Link]
    # Whole sentences that add to the check's title.
    notes: Sequence[Phrase] = ()
    # The id of another line that the notes name.
    other_line: int | None = None


@dataclass(frozen=True)
class Check:
    # Its name in the API.
    code: str
    title: StrOrPromise
    remedy: StrOrPromise
    # The ids of all that fail it. It must stay quick at 100,000 lines, so it reads no texts.
    find: Callable[[Facts], Ints]
    # The details of a few of those ids, in their order. More ids must not need more queries.
    describe: Callable[[Facts, list[int]], list[Details]]
    # The model whose ids it finds: `Line`, or a part of the structure.
    model: Any = Line
    # The need under which the attention list shows the lines concerned, which keeps the analysis from being complete.
    # A check without one only gives advice.
    need: str = ""
    # Experts in a blind round are not shown a check that does.
    reveals_ratings: bool = True
