from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessment", "0017_triggers_in_summaries"),
    ]

    operations = [
        migrations.AddField(
            model_name="summary",
            name="by_level",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="summary",
            name="is_brief",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="summary",
            name="trigger_is_clear",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="summary",
            name="trigger_is_partial",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="summary",
            name="has_enough_vehicles",
            field=models.BooleanField(default=False),
        ),
    ]
