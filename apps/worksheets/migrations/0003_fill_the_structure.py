"""The second step: makes elements, effects and columns from the lines' texts, and points links at their ends."""

from collections import Counter, defaultdict
from typing import Any

from django.db import migrations
from django.utils import timezone

SEPARATOR = " > "
BATCH = 2000

# "+ 0" makes SQLite join by the text. By the index on the project, it would compare every pair of a project's rows.
FILL = [
    """UPDATE worksheets_function SET element_id = e.id FROM worksheets_element e
       WHERE e.project_id + 0 = worksheets_function.project_id + 0 AND e.path = worksheets_function.path""",
    """INSERT INTO worksheets_effect (project_id, name, position)
       SELECT project_id, effect_text, 1 FROM worksheets_line WHERE effect_text <> ''
       GROUP BY project_id, effect_text ORDER BY MIN(id)""",
    """UPDATE worksheets_line SET effect_id = e.id FROM worksheets_effect e
       WHERE e.project_id + 0 = worksheets_line.project_id + 0 AND e.name = worksheets_line.effect_text""",
    # A link's end was one number: twice a cause's id, or twice a mode's id plus one.
    *(
        f"""UPDATE worksheets_link SET {end}_cause_id = CASE WHEN {end} % 2 = 0 THEN {end} / 2 END,
            {end}_mode_id = CASE WHEN {end} % 2 = 1 THEN {end} / 2 END"""
        for end in ("source", "target")
    ),
    *(
        f"""UPDATE worksheets_{table} SET position = numbered.place FROM
            (SELECT id, ROW_NUMBER() OVER (PARTITION BY {parent} ORDER BY id) AS place FROM worksheets_{table}) numbered
            WHERE numbered.id = worksheets_{table}.id AND numbered.place > 1"""
        for table, parent in (
            ("function", "element_id"),
            ("failuremode", "function_id"),
            ("cause", "project_id"),
            ("effect", "project_id"),
        )
    ),
]


def make_elements(apps: Any) -> None:
    element_model, by_depth = apps.get_model("worksheets", "Element"), defaultdict[int, dict[Any, Any]](dict)
    for project, path in apps.get_model("worksheets", "Function").objects.order_by("id").values_list("project", "path"):
        names = path.split(SEPARATOR)
        for depth, name in enumerate(names):
            by_depth[depth][project, SEPARATOR.join(names[: depth + 1])] = name, SEPARATOR.join(names[:depth])
    ids, siblings = dict[Any, int](), Counter[Any]()
    for depth in sorted(by_depth):
        elements = []
        for (project, path), (name, above) in by_depth[depth].items():
            parent = ids[project, above] if depth else None
            siblings[project, parent] += 1
            position = siblings[project, parent]
            elements.append(
                element_model(project_id=project, parent_id=parent, name=name, path=path, position=position, version=1)
            )
        ids |= {(made.project_id, made.path): made.pk for made in element_model.objects.bulk_create(elements, BATCH)}


def make_columns(apps: Any, cursor: Any) -> None:
    lines = apps.get_model("worksheets", "Line").objects.order_by("project", "position")
    headings, texts = defaultdict[int, list[str]](list), dict[Any, str]()
    for line, project, extra in lines.values_list("id", "project", "extra").iterator(BATCH):
        # A line has only the columns in which it has text, so a new heading goes before the one that follows it there.
        place = len(headings[project])
        for heading, _ in reversed(extra):
            if heading not in headings[project]:
                headings[project].insert(place, heading)
            place = headings[project].index(heading)
        for heading, text in extra:
            cell = line, project, heading
            texts[cell] = f"{texts[cell]}\n{text}" if cell in texts else text
    columns = apps.get_model("worksheets", "Column").objects
    ids = {
        (project, name): columns.create(project_id=project, name=name, position=position).pk
        for project, names in headings.items()
        for position, name in enumerate(names, 1)
    }
    rows = [(line, ids[project, heading], text) for (line, project, heading), text in texts.items() if text]
    for start in range(0, len(rows), 300):
        batch = rows[start : start + 300]
        sql = (
            f"INSERT INTO worksheets_cell (line_id, column_id, text) VALUES {', '.join(['(%s, %s, %s)'] * len(batch))}"
        )
        cursor.execute(sql, [value for row in batch for value in row])


def archive_old_wordings(apps: Any) -> None:
    """Rewording made a new part and left the old one behind. Nobody could see those, and they stay out of sight."""
    now = timezone.now()
    element, function, mode, cause = (
        apps.get_model("worksheets", name).objects for name in ("Element", "Function", "FailureMode", "Cause")
    )
    for parts in (mode, cause):
        parts.filter(lines=None, links_out=None, links_in=None).update(archived_at=now)
    in_use = mode.filter(archived_at=None).values("function")
    paths = set()
    for project, path in function.filter(pk__in=in_use).values_list("project", "path"):
        names = path.split(SEPARATOR)
        paths |= {(project, SEPARATOR.join(names[: depth + 1])) for depth in range(len(names))}
    unused = [pk for pk, *place in element.values_list("id", "project", "path") if tuple(place) not in paths]
    for start in range(0, len(unused), BATCH):
        element.filter(pk__in=unused[start : start + BATCH]).update(archived_at=now)
    function.exclude(pk__in=in_use).exclude(name="", element__archived_at=None).update(archived_at=now)


def fill(apps: Any, editor: Any) -> None:
    make_elements(apps)
    with editor.connection.cursor() as cursor:
        for statement in FILL:
            cursor.execute(statement)
        make_columns(apps, cursor)
    archive_old_wordings(apps)


class Migration(migrations.Migration):
    dependencies = [("worksheets", "0002_room_for_the_structure")]

    operations = [migrations.RunPython(fill)]
