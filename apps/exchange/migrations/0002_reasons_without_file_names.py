"""Every member reads these reasons, and a file's name can give its rater away. The history keeps the name."""

from django.apps.registry import Apps
from django.db import migrations


def remove_file_names(apps: Apps, schema_editor: object) -> None:
    # Of every project, since a copy has its original's agreed values.
    imports = apps.get_model("history", "Event").objects.filter(kind="file.imported", seat_id=None)
    named = {f"Imported from {name}" for name in imports.values_list("label", flat=True)}
    for model in ("Round", "AgreedValue"):
        rows = apps.get_model("ratings", model).objects.filter(reason__startswith="Imported from ")
        for reason in named.intersection(rows.values_list("reason", flat=True)):
            rows.filter(reason=reason).update(reason="Imported from a file")


class Migration(migrations.Migration):
    dependencies = [("exchange", "0001_initial"), ("history", "0001_initial"), ("ratings", "0001_initial")]

    operations = [migrations.RunPython(remove_file_names, migrations.RunPython.noop)]
