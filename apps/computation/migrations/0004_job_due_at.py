from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("computation", "0003_compute_again")]

    # A job that was queued keeps its time, which is in the past, so it is due at once.
    operations = [migrations.RenameField("job", "queued_at", "due_at")]
