"""The last step: drops the columns that the structure replaces."""

from django.db import migrations, models
from django.db.models import CASCADE, F, Q
from django.db.models.functions import Coalesce


def node(end: str) -> Coalesce:
    return Coalesce(2 * F(f"{end}_cause"), 2 * F(f"{end}_mode") + 1, output_field=models.BigIntegerField())


class Migration(migrations.Migration):
    dependencies = [("worksheets", "0003_fill_the_structure")]

    operations = [
        migrations.RemoveField("function", "parent"),
        migrations.RemoveField("function", "path"),
        migrations.AlterField("function", "name", models.TextField()),
        migrations.AlterField(
            "function", "element", models.ForeignKey("worksheets.element", CASCADE, related_name="functions")
        ),
        migrations.AlterField(
            "function", "project", models.ForeignKey("projects.project", CASCADE, related_name="functions")
        ),
        migrations.RemoveField("line", "effect_text"),
        migrations.RemoveField("line", "extra"),
        migrations.RemoveConstraint("link", "one_link_per_pair"),
        migrations.RemoveField("link", "source"),
        migrations.RemoveField("link", "target"),
        migrations.AddConstraint(
            "link", models.UniqueConstraint(node("source"), node("target"), name="one_link_per_pair")
        ),
        migrations.AddConstraint(
            "link",
            models.CheckConstraint(
                condition=(Q(source_cause=None) ^ Q(source_mode=None)) & (Q(target_cause=None) ^ Q(target_mode=None)),
                name="link_has_two_ends",
            ),
        ),
    ]
