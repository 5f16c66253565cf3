"""PostgreSQL takes longer to compress a result's arrays than to write them, and saves less than a third."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def store_uncompressed(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE computation_part ALTER data SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = [("computation", "0001_initial")]
    operations = [migrations.RunPython(store_uncompressed, migrations.RunPython.noop)]
