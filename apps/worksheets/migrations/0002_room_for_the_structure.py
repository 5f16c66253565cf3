"""The first of three steps from lines of texts to a structure of parts: new tables and columns, still empty."""

from typing import Any

from django.db import migrations, models
from django.db.models import CASCADE, SET_NULL


def key() -> tuple[str, Any]:
    return ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"))


def optional_text() -> Any:
    return models.TextField(blank=True, default="", db_default="")


def lasting() -> list[tuple[str, Any]]:
    return [
        ("position", models.PositiveIntegerField(default=1)),
        ("version", models.PositiveIntegerField(default=1, db_default=1)),
        ("archived_at", models.DateTimeField(null=True)),
    ]


def part(related_name: str) -> list[tuple[str, Any]]:
    project: Any = models.ForeignKey("projects.project", CASCADE, related_name=related_name)
    return [key(), ("name", models.TextField()), *lasting(), ("project", project)]


def optional(to: str, related_name: str, on_delete: Any = CASCADE) -> Any:
    return models.ForeignKey(f"worksheets.{to}", on_delete, null=True, related_name=related_name)


class Migration(migrations.Migration):
    dependencies = [("worksheets", "0001_initial")]

    operations = [
        migrations.CreateModel(
            "Element",
            [
                *part("elements"),
                ("parent", optional("element", "children")),
                ("path", models.TextField(blank=True)),
                ("work_type", optional_text()),
            ],
        ),
        migrations.CreateModel("Effect", [*part("effects"), ("felt_at", optional_text())]),
        migrations.CreateModel(
            "Column", [*part("columns"), ("shown_blind", models.BooleanField(default=False, db_default=False))]
        ),
        # An item was an element with one function. It keeps its id as that function.
        migrations.RenameModel("Item", "Function"),
        migrations.RenameField("function", "function", "name"),
        migrations.RenameField("failuremode", "item", "function"),
        migrations.AddField("function", "element", optional("element", "functions")),
        migrations.AddField("function", "requirement", optional_text()),
        migrations.AddField("function", "serves", optional("function", "served_by", SET_NULL)),
        migrations.AddField("cause", "function", optional("function", "causes", SET_NULL)),
        *(
            migrations.AddField(model, name, field)
            for model in ("function", "failuremode", "cause")
            for name, field in lasting()
        ),
        migrations.RenameField("line", "effect", "effect_text"),
        migrations.AddField("line", "effect", optional("effect", "lines")),
        migrations.AddField("link", "source_cause", optional("cause", "links_out")),
        migrations.AddField("link", "source_mode", optional("failuremode", "links_out")),
        migrations.AddField("link", "target_cause", optional("cause", "links_in")),
        migrations.AddField("link", "target_mode", optional("failuremode", "links_in")),
        migrations.CreateModel(
            "ModeEffect",
            [
                key(),
                (
                    "mode",
                    models.ForeignKey("worksheets.failuremode", CASCADE, related_name="mode_effects", db_index=False),
                ),
                ("effect", models.ForeignKey("worksheets.effect", CASCADE, related_name="mode_effects")),
            ],
            options={
                "ordering": ["id"],
                "constraints": [models.UniqueConstraint(fields=["mode", "effect"], name="one_effect_once_per_mode")],
            },
        ),
        migrations.CreateModel(
            "Cell",
            [
                key(),
                ("line", models.ForeignKey("worksheets.line", CASCADE, related_name="cells", db_index=False)),
                ("column", models.ForeignKey("worksheets.column", CASCADE, related_name="cells")),
                ("text", models.TextField()),
            ],
            options={"constraints": [models.UniqueConstraint(fields=["line", "column"], name="one_cell_per_column")]},
        ),
    ]
