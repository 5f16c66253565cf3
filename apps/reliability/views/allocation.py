from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from apps.computation.engines.arrays import Floats
from apps.computation.engines.sweep import ALPHAS
from apps.computation.notes.wording import listed
from apps.core.charts import SERIES
from apps.core.figures import number
from apps.core.output import to_csv
from apps.projects.access import project_page, render_page
from apps.projects.models import Member, Topic
from apps.reliability.charts import shares_against_alpha
from apps.reliability.engines.allocation import METHODS, Method, weighting
from apps.reliability.formats.numbers import complement, small
from apps.reliability.forms.allocation import QUANTITIES, ViewForm
from apps.reliability.selectors.allocation import Shares, allocation_of, shares, subsystems_in
from apps.reliability.views.downloads import download

SUBSYSTEMS_PER_PAGE = 50
# Of the sweep's 101 values of α, the table shows every tenth.
SWEEP_STEP = 10


def _view(request: HttpRequest, state: Shares) -> dict[str, Any]:
    """What was asked for; the allocation's own settings where that is missing or makes no sense."""
    form = ViewForm(request.GET)
    form.full_clean()
    asked = {key: value for key, value in form.cleaned_data.items() if value not in (None, "")}
    return {"method": state.settings.method, "alpha": state.settings.alpha, "show": "failure_rate"} | asked


def _as_text(quantity: str, rates: Floats, hours: Floats | float) -> list[str]:
    if quantity == "reliability":
        return [complement(failure) for failure in (-np.expm1(-rates * hours)).tolist()]
    return [small(value, 4) for value in (1 / rates if quantity == "mtbf" else rates * 1e6).tolist()]


def _weight(weight: float | None) -> str:
    """ARINC's weights are failure rates, which fixed places would show as 0."""
    return "" if not weight else number(weight, 4) if weight >= 1 else small(weight, 4)


def _chosen(state: Shares, method: Method, alpha: float, shown: slice) -> dict[str, Any]:
    rates, hours = method.rates(state.inputs, state.goal, alpha), method.hours(state.inputs, state.goal)
    exposure = rates * hours
    columns = {quantity: _as_text(quantity, rates[shown], hours[shown]) for quantity in QUANTITIES}
    weights, ordered = weighting(state.inputs, method, alpha), state.ordered_weights(method.name, alpha)
    rows = [
        {quantity: texts[row] for quantity, texts in columns.items()}
        | {"name": state.inputs.names[at], "pooled": list(state.pooled(at).values())}
        | {"share": float(100 * exposure[at] / exposure.sum())}
        | {"weight": _weight(weights[at]["weight"]), "normalised_weight": weights[at]["normalised_weight"]}
        for row, at in enumerate(range(len(rates))[shown])
    ]
    # AGREE's rates hold for different lengths of time, so they have no sum.
    whole = (
        {}
        if method.name == "agree"
        else {"failure_rate": small(rates.sum() * 1e6, 4), "mtbf": small(1 / rates.sum(), 4)}
    )
    surplus = float(exposure.sum()) / (state.goal.failure_rate * state.goal.hours) - 1
    return {
        "rows": rows,
        "total_weight": _weight(sum(row["weight"] or 0 for row in weights)),
        "ordered_weights": ordered and listed([number(weight, 6) for weight in ordered]),
        "largest_share": float(100 * exposure.max() / exposure.sum()),
        "whole": whole | {"reliability": complement(float(-np.expm1(-exposure.sum())), state.goal.reliability)},
        "below_goal": surplus > 1e-9,
        "above_goal": surplus < -1e-9,
    }


def _side_by_side(state: Shares, view: dict[str, Any], shown: slice) -> dict[str, Any]:
    obstacles = {name: state.obstacle(name) for name in METHODS}
    methods = [method for method in METHODS.values() if not obstacles[method.name]]
    columns = [
        _as_text(
            view["show"],
            method.rates(state.inputs, state.goal, view["alpha"])[shown],
            method.hours(state.inputs, state.goal)[shown],
        )
        for method in methods
    ]
    return {
        "methods": methods,
        "rows": list(zip(state.inputs.names[shown], zip(*columns, strict=True), strict=True)),
        "obstacles": [obstacle for obstacle in obstacles.values() if obstacle],
    }


def _sweep(state: Shares, view: dict[str, Any], shown: slice) -> dict[str, Any]:
    rates, names = state.sweep(), state.inputs.names
    texts = [_as_text(view["show"], row, state.goal.hours) for row in rates[::SWEEP_STEP, shown].T]
    return {
        "alphas": ALPHAS[::SWEEP_STEP].tolist(),
        "rows": list(zip(names[shown], texts, strict=True)),
        "chart": shares_against_alpha(names, rates / state.goal.failure_rate, view["alpha"]),
        "drawn": len(SERIES) if len(names) > len(SERIES) else None,
    }


def _results(request: HttpRequest, member: Member) -> dict[str, Any]:
    state = shares(member)
    view = _view(request, state)
    method, obstacle = METHODS[view["method"]], state.obstacle(view["method"])
    page = Paginator(state.subsystems, SUBSYSTEMS_PER_PAGE).get_page(request.GET.get("page"))
    shown = slice(max(0, page.start_index() - 1), page.end_index())
    return {
        "state": state,
        "view": view,
        "form": ViewForm(initial=view),
        "page": page,
        "method": method,
        "quantity": QUANTITIES[view["show"]],
        "obstacle": obstacle,
        "chosen": None if obstacle else _chosen(state, method, view["alpha"], shown),
        "compared": _side_by_side(state, view, shown),
        "sweep": None if state.obstacle("me-owa") else _sweep(state, view, shown),
        "open_round": member.project.rounds.filter(topic=Topic.ALLOCATION, closed_at=None).last(),
    }


@project_page()
def allocation(request: HttpRequest, member: Member) -> HttpResponse:
    """The open page asks again with the tag that it has seen, and is told when nothing has changed."""
    blind = Topic.ALLOCATION in member.blind_topics
    tag = "blind" if blind else str(member.project.changed_at.timestamp())
    if request.headers.get("X-Seen") == tag:
        return HttpResponse(status=204)
    settings, has_subsystems = allocation_of(member.project), subsystems_in(member.project).exists()
    context = {"tag": tag, "blind": blind, "goal": settings.goal, "has_subsystems": has_subsystems}
    if settings.goal and has_subsystems and not blind:
        context |= _results(request, member)
    return render_page(request, member, "reliability/allocation.html", context)


@project_page()
def allocation_csv(request: HttpRequest, member: Member) -> HttpResponse:
    """Every method that has its inputs, unrounded."""
    state = shares(member)
    alpha, columns = _view(request, state)["alpha"], ("subsystem", "failure_rate", "mtbf", "reliability")
    rows = [
        [method, alpha if method == "me-owa" else None, *(result[column] for column in columns)]
        for method in METHODS
        if not state.obstacle(method)
        for result in state.results(method, alpha)
    ]
    return download(to_csv(("method", "alpha", *columns), rows), f"{member.project.name} allocation", "csv")
