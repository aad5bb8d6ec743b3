import django.db.models.deletion
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("surveys", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Summary",
            fields=[
                (
                    "site",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="summary",
                        serialize=False,
                        to="surveys.site",
                    ),
                ),
                ("data_version", models.UUIDField()),
                ("method_version", models.PositiveIntegerField()),
                ("digests", models.JSONField(default=dict)),
                ("campaign", models.CharField(blank=True, max_length=60)),
                ("finding", models.CharField(blank=True, max_length=24)),
                ("tentative", models.BooleanField(default=False)),
                ("surveyed_on", models.DateField(null=True)),
                ("vehicles", models.PositiveBigIntegerField(null=True)),
                ("defective", models.PositiveBigIntegerField(null=True)),
                ("l50_dba", models.FloatField(null=True)),
                ("gain_db", models.FloatField(null=True)),
                ("l50_non_dba", models.FloatField(null=True)),
                ("dm_minus_non_db", models.FloatField(null=True)),
                ("indicative", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("campaign", models.CharField(max_length=60)),
                ("number", models.CharField(max_length=20)),
                ("author_name", models.CharField(max_length=100)),
                ("issued_at", models.DateTimeField()),
                ("headline", models.TextField()),
                ("result", models.JSONField()),
                ("pdf", models.BinaryField()),
                ("digest", models.CharField(max_length=64)),
                ("method_version", models.PositiveIntegerField()),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "jurisdiction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="reports", to="accounts.jurisdiction"
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="reports", to="surveys.site"
                    ),
                ),
                (
                    "superseded_by",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="supersedes",
                        to="assessment.report",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("jurisdiction", "number"), name="one_report_per_number")
                ],
            },
        ),
    ]
