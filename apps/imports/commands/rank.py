"""Rank the lines of an FMEA spreadsheet: CSV, TSV, XLSX, XLSM, XLS or ODS."""

import argparse
import io
import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.computation.engines.method import DEFAULT_ALPHA, DEFAULT_METHOD, DEFAULT_OPERATOR, OPERATORS, Options
from apps.computation.engines.ranking import Ranking, rank_lines
from apps.computation.engines.registry import METHODS
from apps.computation.notes.causes import cause_notes
from apps.computation.output import ranking_csv
from apps.core.figures import exact, places_apart, rounded
from apps.core.output import to_table
from apps.core.tables import read_file
from apps.imports.reading.checks import missing_factors
from apps.imports.reading.effects import give_lines_severity, severity_of
from apps.imports.reading.labels import bracketed, words
from apps.imports.reading.mapping import read_mapping
from apps.imports.reading.modes import Mode, join_modes
from apps.imports.reading.pooling import pooled_of
from apps.imports.reading.rating_effects import rate_effects
from apps.imports.reading.reader import read_worksheet
from apps.imports.reading.results import NOT_STATED, Choices, Factor, Reading, Record, rows_named
from apps.imports.reading.roles import join_path
from apps.projects.builtin_scales import TITLES
from apps.projects.kinds import KINDS
from apps.projects.kinds.kind import Kind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE")
    add("--kind", choices=KINDS, help="default: the kind that the file names, or else classic")
    add("--method", choices=METHODS, default=DEFAULT_METHOD, help="default: %(default)s")
    add("--alpha", type=float, default=DEFAULT_ALPHA, help="0.5: all factors count alike; 1: the worst decides")
    add("--operator", choices=OPERATORS, default=DEFAULT_OPERATOR, help="how owga-dematel joins the factors")
    add("--sheet", default="", metavar="NAME", help="default: the sheet with the most rated lines")
    add("--scale", choices=TITLES, default="", help="ten levels, seven terms or five levels")
    add("--format", choices=("table", "csv", "json"), default="table")
    add = parser.add_argument_group("where the file is misread").add_argument
    add("--explain", action="store_true", help="say on standard error what each column was taken for")
    add("--column", action="append", default=[], metavar="LETTER=ROLE", help="such as C=S, D=cause or E=ignore")
    add("--header-row", type=int, metavar="N", help="the last row of the header")
    add("--encoding", default="", help="of a text file, such as cp1250")
    add("--no-fill-down", action="store_true", help='a blank never means "same as above"')


def run(arguments: argparse.Namespace) -> None:
    given = KINDS.get(arguments.kind)
    choices = Choices(
        kind=given,
        factors=_factors(given) if given and given.anchors else (),
        sheet=arguments.sheet,
        scale=arguments.scale,
        encoding=arguments.encoding,
        header_row=arguments.header_row,
        columns=read_mapping({pair[0]: pair[2] for pair in (text.partition("=") for text in arguments.column)}),
        fill_down=not arguments.no_fill_down,
    )
    reading = read_worksheet(read_file(arguments.file), Path(arguments.file).name, choices)
    if arguments.explain:
        _explain(reading)
    if missing := reading.columns and missing_factors(reading):
        reading.warnings = [warning for warning in reading.warnings if warning != missing]
        reading.refuse(f"{missing} If one does, name it with --column, as in --column F=D.")
    for warning in reading.warnings:
        _warn(warning)
    reading.check()
    kind = given or _kind_named(reading)
    if reading.kind.severity_on_effect:
        _rate_on_effects(reading)
    elif kind.severity_on_effect:
        _warn_of_own_severities(reading, kind)
    try:
        options = Options(arguments.operator, reading.fuzzy_system())
        ranking = rank_lines(pooled_of(reading), METHODS[arguments.method], arguments.alpha, options)
    except ValueError as error:
        raise ValidationError(str(error)) from None
    _write(reading, kind, ranking, arguments.format)
    if ranking.method.by_cause:
        scales = {factor.key: factor.scale for factor in reading.factors}
        notes = cause_notes(
            ranking, arguments.operator, scales, lambda lines: [_entry(reading, ranking, line) for line in lines]
        )
        for sentence in notes.sentences:
            _warn(sentence, "note")


def _factors(kind: Kind) -> tuple[Factor, ...]:
    return tuple(Factor(key, str(name), kind.scale("10", key)) for key, name in kind.factors.items())


def _kind_named(reading: Reading) -> Kind:
    """The one that an export declares, or the only one named in the sheet's name and titles, as by “DFMEA”."""
    titles = [f" {' '.join(words(text))} " for text in (reading.sheet, *reading.titles)]
    named = [
        kind
        for kind in KINDS.values()
        if list(kind.factors) == list(reading.kind.factors)
        and any(name and f" {' '.join(words(name))} " in text for name in bracketed(str(kind.title)) for text in titles)
    ]
    return named[0] if len(named) == 1 and not reading.settings else reading.kind


def _mode(record: Record) -> Mode:
    return join_path(record.item), record.text("function"), record.text("failure_mode") or NOT_STATED


def _rate_on_effects(reading: Reading) -> None:
    """Gives each line the S that it would have in a new project of the kind."""
    # An export without the seats' ratings can only say on which lines one of them is severe.
    flags = [record.severe_by_one for record in reading.records]
    modes, warnings = join_modes(reading, list(map(_mode, reading.records)))
    rated = rate_effects(reading, modes, {}, {})
    for warning in warnings + rated.warnings:
        _warn(warning)
    give_lines_severity(rated.effects, zip(reading.records, rated.of_lines, strict=True))
    for record, names, flag in zip(reading.records, rated.of_lines, flags, strict=True):
        record.severe_by_one |= flag
        record.texts["effect"] = record.worst_effect or "\n".join(names)


def _warn_of_own_severities(reading: Reading, kind: Kind) -> None:
    modes: dict[Mode, dict[int, float]] = defaultdict(dict)
    for record in reading.records:
        if severity := severity_of(record, reading):
            modes[_mode(record)][record.row] = severity
    if rows := sorted(row for found in modes.values() if len(set(found.values())) > 1 for row in found):
        message = _(
            "Lines of one failure mode keep their different severities in %(rows)s. "
            "With --kind %(kind)s, each takes the highest."
        )
        _warn(message % {"rows": rows_named(rows), "kind": kind.key})


def _warn(text: str, label: str = "warning") -> None:
    print(f"{label}:", "".join(sign if sign.isprintable() else " " for sign in text), file=sys.stderr)


def _explain(reading: Reading) -> None:
    scale = TITLES.get(reading.scale, "the file's own").lower()
    print(f"Header in row {reading.header[1] + 1}; scale: {scale}; {len(reading.records):,} lines", file=sys.stderr)
    columns = [(column.letter, column.label, str(column.role)) for column in reading.columns]
    print(to_table(("Column", "Heading", "Role"), columns, widest=60), file=sys.stderr)


def _entry(reading: Reading, ranking: Ranking, line: int) -> dict[str, Any]:
    record = reading.records[line]
    texts = {role: record.text(role) for role in ("failure_mode", "effect", "cause")}
    figures = ranking.figures(line) | {"challenged": list(record.challenged)}
    figures["priority"] = figures["action_priority"] if reading.kind.action_priority else None
    return {"ref": record.ref, "item": join_path(record.item), **texts, **figures}


def _write(reading: Reading, kind: Kind, ranking: Ranking, form: str) -> None:
    results = [_entry(reading, ranking, line) for line in ranking.order]
    unrated = [_entry(reading, ranking, line) for line in ranking.unrated]
    keys, method = ranking.pooled.factors, ranking.method
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Programs get UTF-8 whatever the locale; a console gets what it can show.
        sys.stdout.reconfigure(encoding=None if form == "table" else "utf-8", errors="replace", newline="")
    if form == "json":
        document: dict[str, Any] = {
            "method": method.name,
            "alpha": ranking.alpha,
            "kind": kind.key,
            "factors": list(keys),
        }
        document |= {"results": results, "unrated": unrated}
        print(json.dumps(document, ensure_ascii=False, indent=2))
    elif form == "csv":
        sys.stdout.write(ranking_csv(results + unrated, keys))
    else:
        print(method.title + (f" at α = {exact(ranking.alpha)}" if method.has_alpha else ""), end="\n\n")
        header = ["Rank", "Ref", "Failure mode", "Cause", *keys, "Score", "RPN", "AP", "", ""]
        places = places_apart((entry["score"] for entry in results), method.places)
        print(to_table(header, [_table_row(entry, places) for entry in results + unrated], digits=15))


def _table_row(entry: dict[str, Any], places: int) -> list[Any]:
    severe = "severe by one rating" if entry["severity_disputed"] else "severe" if entry["severe"] else ""
    challenged = f"agreed {', '.join(entry['challenged'])} contradicted" if entry["challenged"] else ""
    return [
        entry["rank"] or "unrated",
        *(entry[name] for name in ("ref", "failure_mode", "cause")),
        *(value and rounded(value, 2) for value in entry["pooled"].values()),
        entry["score"] and rounded(entry["score"], places),
        entry["rpn"],
        entry["action_priority"],
        severe,
        challenged,
    ]
