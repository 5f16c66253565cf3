"""Imports a spreadsheet to a project: all of it, or nothing."""

from collections.abc import Callable

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from apps.actions.services.importing import ActionRow, import_actions
from apps.core import limits
from apps.history import file_names
from apps.history.phrases import phrase
from apps.history.services import Change, record
from apps.imports.importing import effects, lines, links, seats, setup
from apps.imports.importing.digest import digest_of_changes, last_event_id
from apps.imports.importing.options import Options
from apps.imports.importing.ratings import RatingSaver
from apps.imports.importing.report import Report
from apps.imports.reading.reader import read_worksheet
from apps.imports.reading.results import Problem, Reading
from apps.imports.reading.roles import ACTION_ROLES
from apps.projects.access import require_role
from apps.projects.changes import changing
from apps.projects.models import Member, Role, Topic
from apps.worksheets.selectors import lines_of

# Told what is being done, and the share of the work that is behind.
Progress = Callable[[str, float], None]
AS_DETECTED = Options()


def require_importer(actor: Member) -> None:
    require_role(actor, Role.FACILITATOR, Role.EXPERT)
    if actor.project.archived_at:
        raise PermissionDenied("This project is archived. A facilitator can restore it.")


def import_file(
    *, actor: Member, data: bytes, name: str, options: Options = AS_DETECTED, dry_run: bool = False
) -> Report:
    """Raises ValidationError with every problem, by its cell's address."""
    report = attempt_import(actor=actor, data=data, name=name, options=options, dry_run=dry_run)
    report.check()
    return report


def attempt_import(
    *,
    actor: Member,
    data: bytes,
    name: str,
    options: Options,
    dry_run: bool,
    preview: Report | None = None,
    progress: Progress = lambda stage, share: None,
    before_commit: Callable[[Report], None] = lambda report: None,
) -> Report:
    """As `import_file`, with the problems in the report. A dry run is the import, rolled back, so the two agree.

    With a `preview`, it is rolled back too unless it makes exactly the changes that the preview made.
    """
    require_importer(actor)
    report, name = Report(), file_name(name)
    try:
        progress("Reading the file", 0.05)
        reading = read_worksheet(data, name, setup.choices_for(actor, options))
        if not (actor.is_facilitator or reading.is_rating_sheet):
            raise PermissionDenied("An expert can import only their own rating sheet, as Riskpanel wrote it.")
        report.describe(reading)
        if not report.problems:
            with changing(actor):
                start = last_event_id(actor)
                _save(actor, reading, name, options, report, progress)
                report.refuse(reading.problems, reading.problem_count)
                if (dry_run or preview) and not report.problems:
                    report.digest = digest_of_changes(actor, start)
                    report.differs_from_preview = preview is not None and preview.digest != report.digest
                if dry_run or report.problems or report.differs_from_preview:
                    transaction.set_rollback(True)
                else:
                    before_commit(report)
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        asked = {field: field if field in vars(options) else "" for field in by_field}
        report.refuse([Problem(text, asked[field]) for field, texts in by_field.items() for text in texts])
    # The services changed it in memory too, and may have been rolled back.
    actor.project.refresh_from_db()
    if report.problems:
        report.seats = []
        report.lines_added = report.lines_changed = report.ratings = report.agreed_values = report.actions = 0
    return report


def file_name(name: str) -> str:
    return "".join(filter(str.isprintable, name)).strip()[: limits.NAME_CHARACTERS] or "File"


def _save(actor: Member, reading: Reading, name: str, options: Options, report: Report, progress: Progress) -> None:
    """Stops once the reading is refused."""
    progress("Saving lines", 0.35)
    if actor.is_facilitator:
        panel = seats.find_seats(actor, reading, options.seat, report)
    else:
        panel = seats.own_seat(actor, reading, options.seat, report)
    was_empty = not lines_of(actor.project).exists()
    keys = setup.fit_factors(actor, reading, report)
    severities = {}
    if reading.is_rating_sheet:
        line_ids = lines.find_rated_lines(actor, reading, report)
        if actor.project.kind.severity_on_effect:
            effects.leave_out_lines_severity(reading, report)
    else:
        severities = effects.present_severities(actor.project)
        line_ids = lines.save_records(actor, reading, report, update=options.update)
    if reading.problems:
        return
    records = {line: record for line, record in zip(line_ids, reading.records, strict=True) if line}
    records |= effects.find_rated_effects(actor.project, reading, report)
    if reading.problems:
        return
    saver = RatingSaver(actor, reading, records, keys, report)
    # Every member can read a round's reason and list its ratings, and a file is often named for its rater.
    reason = phrase("imported_from_rating_sheet") if reading.is_rating_sheet else file_names.NAMELESS_REASON
    saver.save(panel, reason, lambda share: progress("Saving ratings", 0.6 + 0.3 * share))
    if reading.is_rating_sheet:
        if not records:
            reading.refuse("The sheet holds no ratings yet.")
        # Whose sheet came in is as private as their ratings.
        for seat in panel.values():
            label, after = phrase("rating_sheet"), {"ratings": report.ratings}
            record(actor, Change("file.imported", None, label, after=after, topic=Topic.FMEA, seat_id=seat.pk))
        return
    seats.warn_of_others(actor, panel, records, report)
    effects.warn_of_changes(actor.project, severities, report)
    progress("Saving actions", 0.9)
    _save_actions(actor, reading, line_ids, keys, report)
    links.save_links(actor, reading, line_ids, report)
    if was_empty:
        setup.adopt_settings(actor, reading, report)
    counts = {count: getattr(report, count) for count in ("lines_added", "lines_changed", "ratings", "actions")}
    record(actor, Change("file.imported", None, name, after=counts))


def _save_actions(actor: Member, reading: Reading, line_ids: list[int], keys: dict[str, str], report: Report) -> None:
    if not reading.having("revised", *ACTION_ROLES):
        return
    rows = []
    for line_id, line in zip(line_ids, reading.records, strict=True):
        first = {key: value for (kind, key), value in line.values.items() if kind == "revised"}
        for texts, revised in [(line.texts, first), *line.more_actions]:
            rows.append(ActionRow(line_id, texts, {keys[key]: value for key, value in revised.items()}))
    imported = import_actions(actor=actor, rows=rows)
    report.actions = imported.added + imported.changed
    report.warnings += imported.warnings
