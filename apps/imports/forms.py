"""The import page's forms: the upload, and the corrections to a preview."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django import forms

from apps.core import limits
from apps.imports import jobs
from apps.imports.importing.options import DEFAULT_SEAT, Options
from apps.imports.importing.report import Report
from apps.imports.reading.labels import FACTOR_NAMES
from apps.imports.reading.roles import ACTION_ROLES, FACTOR_ROLES, LINE_ROLES, OTHER_ROLES, Role
from apps.projects.builtin_scales import TITLES
from apps.projects.models import Member

PASTED = "Pasted cells"
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western (Windows)",
    "mac_roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean",
}
# The roles that can belong to one expert.
SEATED = ("rating", "comment", "weight")


class UploadForm(forms.Form):
    file = forms.FileField(
        required=False,
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods", "class": "drop-input"}),
    )
    cells = forms.CharField(
        label="Or paste cells",
        required=False,
        strip=False,
        help_text="Copy them from your spreadsheet, with the row of headings.",
        widget=forms.Textarea({"rows": 5, "wrap": "off", "spellcheck": "false", "class": "pasted"}),
    )

    def content(self) -> tuple[bytes, str]:
        if file := self.cleaned_data["file"]:
            jobs.check_size(file.size)
            return file.read(), file.name
        if not self.cleaned_data["cells"].strip():
            raise forms.ValidationError("Choose a file, or paste some cells.")
        return self.cleaned_data["cells"].encode(errors="replace"), PASTED


@dataclass(frozen=True)
class ColumnRow:
    column: dict[str, Any]
    role: forms.BoundField
    seat: forms.BoundField | None


class CorrectionsForm(forms.Form):
    """Shows what the reader took. Only what the user changes is pinned, so the reader still works out the rest."""

    run = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**31)

    def __init__(self, data: Any, *, member: Member, options: Options, report: Report, run: int) -> None:
        super().__init__(data, initial={"run": run})
        self.options, self.report = options, report
        if len(report.sheets) > 1:
            sheets = {s["name"]: f"{s['name']} ({s['rated_lines']:,} rated)" for s in report.sheets}
            self._choice("sheet", "Sheet", report.sheet, sheets)
        if report.encoding or options.encoding:
            self._choice("encoding", "Encoding", report.encoding or options.encoding, ENCODINGS)
        if not report.rating_sheet and member.is_facilitator and (report.sheet or options != Options()):
            self.fields["header_row"] = forms.IntegerField(
                label="Header ends in row", min_value=1, required=False, initial=options.header_row or report.header_row
            )
            self._choice("scale", "Scale", options.scale or report.scale, TITLES, other="Its own levels")
        if member.is_facilitator and len(report.seats) == 1:
            names = [DEFAULT_SEAT, *member.project.seats.values_list("name", flat=True)]
            self._choice(
                "seat", "Ratings go to the seat", report.seats[0]["name"], dict(zip(names, names, strict=True))
            )
        if report.columns and not report.rating_sheet:
            self._switch("fill_down", "A blank cell may mean “same as above”", options.fill_down)
            if member.project.lines.exists():
                self._switch(
                    "update",
                    "Update lines that are already there",
                    options.update,
                    "Otherwise every row is added as new.",
                )
        self.settings = [self[name] for name in self.fields if name != "run"]
        self.rows = [] if report.rating_sheet else [self._column(column) for column in report.columns]

    def _choice(self, name: str, label: str, initial: str, choices: dict[str, str], other: str = "") -> None:
        offered = choices if initial in choices else {initial: other or initial, **choices}
        self.fields[name] = forms.ChoiceField(label=label, choices=offered.items(), initial=initial, required=False)

    def _switch(self, name: str, label: str, initial: bool, help_text: str = "") -> None:
        self.fields[name] = forms.BooleanField(label=label, initial=initial, required=False, help_text=help_text)

    def _column(self, column: dict[str, Any]) -> ColumnRow:
        letter, role = column["letter"], Role.parse(column["role"])
        shown = "keep" if role.kind == "keep" else str(replace(role, seat=""))
        self.fields[f"role_{letter}"] = forms.ChoiceField(
            choices=_roles(self.report.factors, column["heading"], role, shown),
            initial=shown,
            widget=forms.Select({"aria-label": f"Column {letter} is read as"}),
        )
        if role.kind not in SEATED:
            return ColumnRow(column, self[f"role_{letter}"], None)
        self.fields[f"seat_{letter}"] = forms.CharField(
            initial=role.seat,
            required=False,
            max_length=limits.NAME_CHARACTERS,
            widget=forms.TextInput(
                {"aria-label": f"The expert of column {letter}", "placeholder": "Expert, if several"}
            ),
        )
        return ColumnRow(column, self[f"role_{letter}"], self[f"seat_{letter}"])

    def corrected(self) -> Options:
        changed = {name: self.cleaned_data[name] for name in self.changed_data if name in vars(self.options)}
        if "sheet" in changed:
            # The other corrections were about the other sheet.
            return Options(sheet=changed["sheet"], update=self.options.update)
        columns = dict(self.options.columns)
        for letter in (row.column["letter"] for row in self.rows):
            if {f"role_{letter}", f"seat_{letter}"} & set(self.changed_data):
                role = Role.parse(self.cleaned_data[f"role_{letter}"])
                seat = self.cleaned_data.get(f"seat_{letter}", "") if role.kind in SEATED else ""
                columns[letter] = str(replace(role, seat=seat))
        if columns != self.options.columns:
            # A seat chosen for one set of ratings does not fit several, and the sheet must not change under them.
            several = any("@" in role for role in columns.values())
            changed |= {"columns": columns, "sheet": self.report.sheet, **({"seat": ""} if several else {})}
        return replace(self.options, **changed)


def _roles(factors: list[str], heading: str, present: Role, shown: str) -> list[tuple[str, list[tuple[str, str]]]]:
    names = {key: FACTOR_NAMES.get(key, key) for key in factors}
    ratings = {f"rating:{key}": f"{name} rating" for key, name in names.items()}
    if further := " ".join(heading.replace("@", " ").split())[:20].strip():
        ratings.setdefault(str(Role.parse(f"rating:{further}")), "Rating of a further factor")
    ratings |= {f"agreed:{key}": f"{name}, agreed" for key, name in names.items()} | {
        "comment": FACTOR_ROLES["comment"]
    }
    actions = ACTION_ROLES | {f"revised:{key}": f"{name} after action" for key, name in names.items()}
    groups: dict[str, Mapping[str, Any]] = {
        "Line": LINE_ROLES,
        "Ratings": ratings,
        "Actions": actions,
        "Other": OTHER_ROLES,
    }
    if not any(shown in group for group in groups.values()):
        ratings[shown] = f"{FACTOR_ROLES.get(present.kind, present.kind)} ({present.name})"
    return [(title, list(group.items())) for title, group in groups.items()]
