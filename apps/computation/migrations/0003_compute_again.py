"""Makes every stored result stale, so that the workers replace its severe flags and its panel confidence."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import F


def make_stale(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    jobs = apps.get_model("computation", "Job").objects.filter(revision__gte=0)
    jobs.update(revision=F("revision") - 1)


class Migration(migrations.Migration):
    dependencies = [("computation", "0002_uncompressed_parts")]
    operations = [migrations.RunPython(make_stale, migrations.RunPython.noop)]
