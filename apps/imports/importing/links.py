"""The links between causes and failure modes that an export declares. Each end is named by a line that has it."""

from django.core.exceptions import ValidationError

from apps.imports.importing.report import Report
from apps.imports.reading.results import Reading
from apps.projects.models import Member
from apps.worksheets.links.services import add_link, update_link
from apps.worksheets.selectors import lines_of


def save_links(actor: Member, reading: Reading, line_ids: list[int], report: Report) -> None:
    if not reading.links:
        return
    named = {ref for link in reading.links for ref in (link[1], link[3])}
    refs = {line: record.ref for line, record in zip(line_ids, reading.records, strict=True) if record.ref in named}
    nodes = {
        (kind, refs[line.pk]): end.node
        for line in lines_of(actor.project).in_bulk(refs).values()
        for kind, end in (("mode", line.mode), ("cause", line.cause))
        if end
    }
    present = {(link.source, link.target): link for link in actor.project.links.all()}
    left_out = []
    for source_kind, source_ref, target_kind, target_ref, strength, *_ in reading.links:
        source, target = nodes.get((source_kind, source_ref), 0), nodes.get((target_kind, target_ref), 0)
        try:
            if not (link := present.get((source, target))):
                if not (source and target):
                    raise ValidationError("A line that it names is gone.")
                add_link(actor=actor, source=source, target=target, strength=strength)
            elif link.strength != strength:
                update_link(actor=actor, link_id=link.pk, strength=strength)
        except ValidationError as error:
            left_out.append(f"From line {source_ref[:40]} to line {target_ref[:40]}: {error.messages[0]}")
    if left_out:
        report.warnings.append(f"Links that are left out: {len(left_out):,}. {left_out[0]}")
