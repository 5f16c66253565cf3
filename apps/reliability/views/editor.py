"""The diagram, drawn, beside the forms for its selected part. The address holds the selection and the open form."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.core.errors import invalid
from apps.core.forms import errors_as_messages, errors_into
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.changes import check_version
from apps.projects.models import Member
from apps.reliability.drawing import Drawing, summary_of
from apps.reliability.edits import Draft, Path, part_at, path_of, read_path, write_path
from apps.reliability.formats.diagram import CheckedDiagram, kind_of, parts_of, quoted
from apps.reliability.forms.diagrams import BlockForm, MoveForm, NewUnitForm, UnitForm, UnitTableForm
from apps.reliability.forms.tables import report_table
from apps.reliability.models import Diagram
from apps.reliability.selection import Selection
from apps.reliability.selectors.diagrams import checked, get_diagram, line_ids_of, ranked_units, unit_rows
from apps.reliability.services import diagrams as services
from apps.reliability.views.diagrams import required_version

TABS = {"edit": "Edit", "add": "Add a unit", "table": "Add a table", "move": "Move"}
FIRST_JOINTS = [("series", "In series"), ("parallel", "In parallel")]


@project_page("GET", "POST")
def editor(request: HttpRequest, member: Member, diagram_id: int) -> HttpResponse:
    diagram = get_diagram(member.project, diagram_id)
    if request.method == "POST":
        require_facilitator(member)
        if "button" in request.POST:
            return _press(request, member, diagram)
    found = checked(member.project, diagram)
    # The form's `seen` is the name of the unit that was selected, or empty for a block.
    overtaken = "seen" in request.POST and required_version(request) != diagram.version
    selection = Selection(found, _selected(request, found, overtaken=overtaken)) if found else None
    drawing = Drawing(selection.diagram, selection.path) if selection else None
    tabs = [tab for tab in TABS if (tab != "edit" or selection) and (tab != "move" or (selection and selection.path))]
    tab = request.GET["do"] if request.GET.get("do") in tabs else tabs[0]
    form = _form(request, tab, selection, drawing) if member.can_edit or request.method == "POST" else None
    if overtaken and not _still_applies(request, tab, selection):
        raise ValidationError("Somebody else removed or replaced that part while you were working on it.")
    if form and form.is_bound:
        form.full_clean()
        if tab == "edit":
            form.initial["version"] = diagram.version
        with errors_into(form):
            # First, since after another's change the path may name another part, and the form be another form.
            check_version(diagram, required_version(request), str(diagram))
            if form.is_valid():
                return _back(request, diagram, _submit(request, member, diagram, form))
    context: dict[str, Any] = {
        "diagram": diagram,
        "drawing": drawing,
        "selection": selection,
        "tabs": [(key, TABS[key]) for key in tabs],
        "tab": tab,
        "form": form,
        "can_undo": member.can_edit and diagram.undo_steps.exists(),
    }
    if selection and found:
        rows = [] if selection.number is None else unit_rows(member, found, [selection.number], ranks=False)
        context |= {"unit": rows[0] if rows else None, "unplaced": found.unplaced}
    return render_page(request, member, "reliability/editor.html", context)


def _still_applies(request: HttpRequest, tab: str, selection: Selection | None) -> bool:
    """Whether a form that somebody else's change has overtaken can be shown again."""
    if request.GET.get("do") not in ("edit", "move"):
        return True
    unit = selection.part if selection and isinstance(selection.part, str) else ""
    return (tab, unit) == (request.GET["do"], request.POST["seen"])


def _selected(request: HttpRequest, diagram: CheckedDiagram, *, overtaken: bool) -> Path:
    if overtaken and request.POST["seen"]:
        return path_of(diagram.structure, request.POST["seen"]) or ()
    path = read_path(request.GET.get("at", ""))
    if name := request.GET.get("unit"):
        matches = [name] if name in diagram.numbers else [diagram.names[at] for at in ranked_units(diagram, name)[:1]]
        if matches:
            return path_of(diagram.structure, matches[0]) or ()
        messages.warning(request, f"No unit's name or description has {quoted(name)} in it.")
    return () if part_at(diagram.structure, path) is None else path


def _form(request: HttpRequest, tab: str, selection: Selection | None, drawing: Drawing | None) -> forms.Form:
    bound: dict[str, Any] = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
    if tab == "move" and selection and drawing:
        path, structure = selection.path, selection.diagram.structure
        targets = [("", "The whole system")] + [
            (shape.at, "\N{EM SPACE}" * (len(shape.path) - len(drawing.view)) + summary_of(part))
            for shape in drawing.shapes
            if shape.path and shape.path[: len(path)] != path and (part := part_at(structure, shape.path))
        ]
        return MoveForm(**bound, targets=targets, all_drawn=drawing.is_whole, initial={"joint": "series"})
    if tab == "edit" and selection:
        part = selection.part
        if isinstance(part, str):
            return UnitForm(**bound, initial=UnitForm.initial_for(part, selection.diagram.units[part]))
        k = int(part.get("k", min(2, len(parts_of(part)))))
        return BlockForm(**bound, initial={"kind": kind_of(part), "k": k, "name": part.get("name", "")})
    joints = selection.joints if selection else FIRST_JOINTS
    return (UnitTableForm if tab == "table" else NewUnitForm)(**bound, joints=joints, initial={"joint": joints[0][0]})


def _back(request: HttpRequest, diagram: Diagram, path: Path) -> HttpResponse:
    query = {"at": write_path(path), "do": request.GET.get("do", "")}
    return redirect(reverse("diagram", args=[diagram.project_id, diagram.pk], query=query))


def _submit(request: HttpRequest, member: Member, diagram: Diagram, form: forms.Form) -> Path:
    """Returns the part to select next."""
    path, values = read_path(request.GET.get("at", "")), form.cleaned_data
    which: dict[str, Any] = {"actor": member, "diagram_id": diagram.pk, "version": required_version(request)}
    if isinstance(form, UnitTableForm):
        report_table(request, "unit", services.import_units(**which, **form.table(), at=path, joint=values["joint"]))
        return path
    if "line" in form.changed_data and values["line"] and not line_ids_of(member.project, [values["line"]]):
        raise invalid("line", f"The worksheet has no line {quoted(values['line'])}.")
    with services.editing(**which) as draft:
        if isinstance(form, NewUnitForm):
            draft.add(path, values["joint"], values["name"], form.unit())
        elif isinstance(form, UnitForm):
            draft.set_unit(path, values["name"], form.unit())
        elif isinstance(form, BlockForm):
            draft.set_block(path, values["kind"], values["k"], values["name"])
        else:
            draft.move(path, values["joint"], _target(draft, values))
    return draft.selected_path


def _target(draft: Draft, values: dict[str, Any]) -> Path:
    if not (name := values.get("unit")):
        return read_path(values["target"])
    if (path := path_of(draft.structure, name)) is None:
        raise invalid("unit", f"The diagram has no unit {quoted(name)}.")
    return path


def _press(request: HttpRequest, member: Member, diagram: Diagram) -> HttpResponse:
    button, path = request.POST["button"], read_path(request.GET.get("at", ""))
    which: dict[str, Any] = {"actor": member, "diagram_id": diagram.pk, "version": required_version(request)}
    with errors_as_messages(request):
        if button == "undo":
            services.undo(**which)
            return _back(request, diagram, path)
        with services.editing(**which) as draft:
            match button:
                case "earlier" | "later":
                    draft.shift(path, 1 if button == "later" else -1)
                case "double":
                    draft.double(path)
                case "remove":
                    draft.remove(path)
                case "drop-unplaced":
                    draft.drop_unplaced()
                case "place-unplaced":
                    draft.add_table((), "series", draft.units)
                case "link":
                    services.link_namesakes(member, draft)
                case _:
                    raise ValidationError("The editor has no such button.")
        path = draft.selected_path
    return _back(request, diagram, path)
