from django.apps.registry import Apps
from django.db import migrations, models


def forget_summaries(apps: Apps, schema_editor: object) -> None:
    """They are derived, and are worked out again on the next visit."""
    apps.get_model("assessment", "Summary").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("assessment", "0002_baselines_ordinances_and_studies")]

    operations = [
        migrations.AddField(model_name="summary", name="repair_gain_db", field=models.FloatField(null=True)),
        migrations.RunPython(forget_summaries, migrations.RunPython.noop),
    ]
