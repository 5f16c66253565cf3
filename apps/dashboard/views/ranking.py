from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.computation import charts
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.engines.registry import METHODS
from apps.computation.forms import OPERATOR_CHOICES
from apps.computation.notes.left_out import LeftOut
from apps.computation.selectors import Present, RankingSource, left_out_of, notes_on_causes, ranking_rows
from apps.core.charts import Spec
from apps.dashboard.filters import select
from apps.dashboard.forms import SHOWS, RankingForm
from apps.dashboard.sources import source_for
from apps.projects.access import project_page, render_page
from apps.projects.models import Member
from apps.worksheets.selectors import item_paths

PAGE_SIZE = 25
ALSO_LISTED = 5
MOST_PICKED = 5


def ranking_or_fallback(source: RankingSource, asked: dict[str, Any], problems: list[str]) -> Ranking:
    """Where the method cannot rank this project, says so, and ranks by the project's method or else by RPN."""
    for choice in ({name: asked.get(name) for name in ("method", "alpha", "operator")}, {}):
        try:
            return source.ranking(**choice)
        except ValidationError as obstacle:
            problems += [text for text in obstacle.messages if text not in problems]
    return source.ranking("rpn")


def _paths(source: Present, ranking: Ranking, operator: str | None, picked: list[int]) -> Spec | None:
    """Rank against α, of the top and the lines picked."""
    if not (ranking.method.has_alpha and len(ranking.order)):
        return None
    chosen = [line for line in source.indices_of(picked).values() if ranking.ranks[line]] if picked else []
    first = ranking.order[: charts.MOST_PATHS - len(chosen)]
    top = first[ranking.ranks[first] <= source.result.job.summary["top_k"]].tolist()
    lines = list(dict.fromkeys(top + chosen))
    columns = np.searchsorted(np.flatnonzero(ranking.ranks), lines)
    names = [f"{text['ref']}: {Truncator(text['failure_mode']).chars(60)}" for text in source.texts(lines)]
    ranks = source.result.sweep_ranks(ranking.method, operator)[:, columns]
    return charts.rank_paths(names, ranks, ranking.alpha, lowest=0.5 if ranking.alpha >= 0.5 else 0)


def _tables(source: RankingSource, ranking: Ranking, asked: dict[str, Any], page_number: Any) -> dict[str, Any]:
    """A page of lines; and, whatever the page and the filters, the severe and the unrated lines that are not on it."""
    show = asked.get("show", "")
    priorities = [show] if show in tuple(CLASSES) else []
    among = LeftOut(ranking, source.top_k).mask if show == "left-out" else None
    ranked, unrated = select(
        source, ranking, item=asked.get("item", ""), priorities=priorities, severe=show == "severe", among=among
    )
    listed: Any = unrated if show == "unrated" else np.concatenate([ranked, unrated]) if show else ranked
    page = Paginator(listed, PAGE_SIZE).get_page(page_number)
    on_page = np.asarray(page.object_list, dtype=np.int64)

    def besides(lines: Ints) -> Ints:
        return lines[~np.isin(lines, on_page)]

    severe = besides(ranking.order[ranking.severe[ranking.order]] if show != "severe" else on_page)
    waiting = besides(ranking.unrated if show != "unrated" else on_page)
    waiting = waiting[np.argsort(~ranking.severe[waiting], kind="stable")]
    rows = ranking_rows(source, ranking, np.concatenate([on_page, severe[:ALSO_LISTED], waiting[:ALSO_LISTED]]))
    first_waiting = len(rows) - len(waiting[:ALSO_LISTED])
    return {
        "page": page,
        "rows": rows[: len(on_page)],
        "severe_rows": rows[len(on_page) : first_waiting],
        "more_severe": len(severe),
        "unrated_rows": rows[first_waiting:],
        "more_unrated": len(waiting),
    }


def _left_out_url(request: HttpRequest) -> str:
    """This ranking, showing all the lines that its top leaves out."""
    kept = {name: request.GET[name] for name in ("method", "alpha", "operator", "baseline") if name in request.GET}
    return "?" + urlencode(kept | {"show": "left-out"})


@project_page()
def ranking(request: HttpRequest, member: Member) -> HttpResponse:
    form = RankingForm(request.GET)
    asked, problems = form.asked(), form.problems()
    source = source_for(member, asked.get("baseline", ""))
    shown, operator = ranking_or_fallback(source, asked, problems), asked.get("operator")
    picked = [int(pk) for pk in request.GET.getlist("pick") if pk.isascii() and pk.isdigit() and len(pk) < 18]
    picked = list(dict.fromkeys(picked))[-MOST_PICKED:]
    tables = _tables(source, shown, asked, request.GET.get("page"))
    second = shown.pooled.factors[1]
    across = str(member.project.kind.factors.get(second, second))
    context = {
        **tables,
        "source": source,
        "ranking": shown,
        "operator": operator,
        "asked": asked,
        "problems": problems,
        "counts": {
            "ranked": len(shown.order),
            "high": int((shown.priorities == CLASSES.index("H")).sum()),
            "severe": int(shown.severe.sum()),
            "disputed": int(shown.severity_disputed.sum()),
            "unrated": len(shown.unrated),
        },
        "left_out": left_out_of(source, shown),
        "left_out_url": _left_out_url(request),
        "cause_notes": notes_on_causes(source, shown, operator),
        "severe_from": shown.severe_from,
        "best_score": float(shown.scores[shown.order[0]]) if len(shown.order) else 0,
        "heat_map": charts.heat_map(shown.rounded, shown.pooled.bounds, across) if len(shown.order) else None,
        "heat_map_title": _("Severity and %(factor)s") % {"factor": across.lower()},
        "heat_map_label": _("Number of lines by severity and %(factor)s") % {"factor": across.lower()},
        "shows": SHOWS,
        "has_priority": shown.pooled.one_to_ten,
        # Action Priority's score only gives the order, and would mean nothing to a reader.
        "scored": shown.method.name != "action-priority",
    }
    if isinstance(source, Present):
        usual = source.result.job.summary
        used = {"method": shown.method.name, "alpha": shown.alpha, "operator": operator or usual["operator"]}
        listed = {row["id"] for name in ("rows", "severe_rows") for row in tables[name]}
        context |= {
            "live": True,
            "shows_effects": member.project.kind.severity_on_effect,
            "used": used,
            "differs": any(usual[name] != value for name, value in used.items()),
            "methods": METHODS,
            "operators": OPERATOR_CHOICES,
            "items": [] if "HX-Request" in request.headers else item_paths(member.project),
            "picked": picked,
            "picked_elsewhere": [pk for pk in picked if pk not in listed],
            "paths": _paths(source, shown, operator, picked),
        }
    optional = (context["scored"], shown.method.name != "rpn", context.get("paths"))
    context["width"] = 3 + len(shown.pooled.factors) + sum(map(bool, optional))
    return render_page(request, member, "dashboard/ranking.html", context)
