from datetime import timedelta

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def schedule_pending(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    pending = apps.get_model("exchange", "Import").objects.filter(state__in=["waiting", "running"])
    pending.update(due_at=models.F("seen_at") + timedelta(seconds=30))


class Migration(migrations.Migration):
    dependencies = [("exchange", "0001_initial")]

    operations = [
        migrations.AddField("import", "due_at", models.DateTimeField(null=True)),
        migrations.RunPython(schedule_pending, migrations.RunPython.noop),
    ]
