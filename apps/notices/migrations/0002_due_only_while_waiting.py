from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.utils import timezone


def unschedule_ended(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    apps.get_model("notices", "Notice").objects.exclude(state="waiting").update(due_at=None)


class Migration(migrations.Migration):
    dependencies = [("notices", "0001_initial")]

    operations = [
        migrations.RemoveIndex("notice", "waiting_notice_by_due"),
        migrations.AlterField("notice", "due_at", models.DateTimeField(null=True, default=timezone.now, db_index=True)),
        migrations.RunPython(unschedule_ended, migrations.RunPython.noop),
    ]
