import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Photo",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("jpeg", models.BinaryField()),
                (
                    "jurisdiction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.jurisdiction"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=120)),
                (
                    "code",
                    models.CharField(
                        max_length=10,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9][A-Za-z0-9-]*\\Z", "Use only A to Z, digits and hyphens."
                            )
                        ],
                    ),
                ),
                ("speed_limit_mph", models.FloatField()),
                (
                    "flow",
                    models.CharField(
                        choices=[
                            ("stop", "Starting from a stop"),
                            ("cruising", "Cruising"),
                            ("climbing", "Climbing a hill"),
                        ],
                        default="stop",
                        max_length=12,
                    ),
                ),
                (
                    "latitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000)),
                ("archived", models.BooleanField(default=False)),
                ("data_version", models.UUIDField(default=uuid.uuid4, editable=False)),
                (
                    "jurisdiction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sites", to="accounts.jurisdiction"
                    ),
                ),
                (
                    "photo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="surveys.photo",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Survey",
            fields=[
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("number", models.PositiveIntegerField(editable=False)),
                ("created_on", models.DateField(editable=False)),
                ("campaign", models.CharField(blank=True, max_length=60)),
                ("started_on", models.DateField(blank=True, null=True)),
                ("ended_on", models.DateField(blank=True, null=True)),
                ("observer", models.CharField(blank=True, max_length=120)),
                (
                    "selection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("every", "Every vehicle that could be measured"),
                            ("sample", "A sample, chosen without regard to noise"),
                            ("loud only", "Only the loud ones"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "kinds",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("all", "All kinds, trucks and buses too"),
                            ("no trucks", "Cars and motorcycles, no trucks or buses"),
                            ("cars", "Cars only"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "reflectors",
                    models.CharField(
                        blank=True, choices=[("clear", "None nearby"), ("near", "Some nearby")], max_length=12
                    ),
                ),
                ("meter_model", models.CharField(blank=True, max_length=120)),
                (
                    "meter_class",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1", "Class 1"),
                            ("2", "Class 2"),
                            ("unrated", "Unrated meter"),
                            ("phone", "Phone app"),
                        ],
                        max_length=12,
                    ),
                ),
                ("meter_serial", models.CharField(blank=True, max_length=60)),
                ("lab_calibrated_on", models.DateField(blank=True, null=True)),
                (
                    "weighting",
                    models.CharField(blank=True, choices=[("A", "A"), ("C", "C"), ("Z", "Z (flat)")], max_length=12),
                ),
                (
                    "response",
                    models.CharField(
                        blank=True, choices=[("fast", "Fast"), ("slow", "Slow"), ("impulse", "Impulse")], max_length=12
                    ),
                ),
                (
                    "descriptor",
                    models.CharField(
                        blank=True,
                        choices=[("maximum", "Maximum (Lmax)"), ("leq", "Average (Leq)"), ("peak", "Peak")],
                        max_length=12,
                    ),
                ),
                ("calibration_before_db", models.FloatField(blank=True, null=True)),
                ("calibration_after_db", models.FloatField(blank=True, null=True)),
                ("wind_mph", models.FloatField(blank=True, null=True)),
                ("temperature_f", models.FloatField(blank=True, null=True)),
                (
                    "road",
                    models.CharField(blank=True, choices=[("dry", "Dry"), ("wet", "Wet, icy or snowy")], max_length=12),
                ),
                ("notes", models.TextField(blank=True, max_length=2000)),
                ("archived", models.BooleanField(default=False)),
                (
                    "photo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="surveys.photo",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="surveys", to="surveys.site"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Microphone",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_reference", models.BooleanField(default=True)),
                ("distance_ft", models.FloatField(default=25.0)),
                ("height_ft", models.FloatField(blank=True, default=4.5, null=True)),
                ("past_stop_ft", models.FloatField(blank=True, default=120.0, null=True)),
                (
                    "survey",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="microphones", to="surveys.survey"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("summary", models.TextField()),
                ("values", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="history", to="surveys.site"
                    ),
                ),
                (
                    "survey",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="history",
                        to="surveys.survey",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, unique=True)),
                ("new_site", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True)),
                ("new_survey", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("pending", "Pending"),
                            ("published", "Published"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("filename", models.CharField(max_length=255)),
                ("size", models.PositiveBigIntegerField()),
                ("digest", models.CharField(max_length=64)),
                ("choices", models.JSONField(default=dict)),
                ("signature", models.CharField(blank=True, max_length=64)),
                ("warnings", models.JSONField(default=list)),
                ("vehicles", models.PositiveBigIntegerField(default=0)),
                ("skipped_rows", models.PositiveIntegerField(default=0)),
                ("percent_written", models.PositiveSmallIntegerField(default=0)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("active_at", models.DateTimeField(auto_now=True)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "jurisdiction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="uploads", to="accounts.jurisdiction"
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="surveys.site",
                    ),
                ),
                (
                    "survey",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="surveys.survey",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                ("row", models.PositiveIntegerField(editable=False, null=True)),
                ("category", models.CharField(default="unclassified", max_length=16)),
                (
                    "exhaust",
                    models.CharField(
                        choices=[
                            ("normal", "Normal"),
                            ("defective", "Defective or modified"),
                            ("not judged", "Not judged"),
                        ],
                        default="not judged",
                        max_length=10,
                    ),
                ),
                ("exclusion_reason", models.TextField(blank=True)),
                ("deleted", models.BooleanField(db_default=False, default=False)),
                ("level_from_dba", models.FloatField()),
                ("level_to_dba", models.FloatField()),
                ("low_dba", models.FloatField()),
                ("high_dba", models.FloatField()),
                ("count", models.PositiveIntegerField()),
                (
                    "microphone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="surveys.microphone"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="surveys.upload",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "tallies",
            },
        ),
        migrations.CreateModel(
            name="Passby",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(db_default=1, default=1, editable=False)),
                ("row", models.PositiveIntegerField(editable=False, null=True)),
                ("category", models.CharField(default="unclassified", max_length=16)),
                (
                    "exhaust",
                    models.CharField(
                        choices=[
                            ("normal", "Normal"),
                            ("defective", "Defective or modified"),
                            ("not judged", "Not judged"),
                        ],
                        default="not judged",
                        max_length=10,
                    ),
                ),
                ("exclusion_reason", models.TextField(blank=True)),
                ("deleted", models.BooleanField(db_default=False, default=False)),
                ("time", models.DateTimeField(blank=True, null=True)),
                ("visibly", models.BooleanField(default=False)),
                ("lmax_dba", models.FloatField(blank=True, null=True)),
                ("speed_mph", models.FloatField(blank=True, null=True)),
                ("notes", models.TextField(blank=True)),
                (
                    "microphone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="surveys.microphone"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="surveys.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="UploadPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("compressed", models.BinaryField()),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="surveys.upload"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LocalCategory",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=16)),
                ("name", models.CharField(max_length=40)),
                (
                    "counts_as",
                    models.CharField(
                        choices=[
                            ("modern car", "With cars and light trucks"),
                            ("large car", "With the EPA’s 6- and 8-cylinder cars"),
                            ("small car", "With the EPA’s 4-cylinder cars"),
                            ("other car", "With today’s cars, if there are any"),
                            ("apart", "On its own"),
                            ("truck", "On its own, as a truck"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "jurisdiction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="categories",
                        to="accounts.jurisdiction",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [models.UniqueConstraint(fields=("jurisdiction", "code"), name="one_category_per_code")],
            },
        ),
        migrations.AddConstraint(
            model_name="site",
            constraint=models.UniqueConstraint(
                models.F("jurisdiction"), django.db.models.functions.text.Upper("code"), name="one_site_per_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="site",
            constraint=models.CheckConstraint(
                condition=models.Q(("speed_limit_mph__gt", 0)), name="speed_limit_above_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="survey",
            constraint=models.UniqueConstraint(fields=("site", "number"), name="one_survey_per_number"),
        ),
        migrations.AddConstraint(
            model_name="survey",
            constraint=models.CheckConstraint(
                condition=models.Q(("ended_on__gte", models.F("started_on"))),
                name="survey_ends_after_it_starts",
                violation_error_message="The last day cannot be before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="microphone",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_reference", True)), fields=("survey",), name="one_reference"
            ),
        ),
        migrations.AddConstraint(
            model_name="microphone",
            constraint=models.CheckConstraint(condition=models.Q(("distance_ft__gt", 0)), name="distance_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="upload",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "published")),
                fields=("site", "digest"),
                name="a_file_counts_once_per_site",
            ),
        ),
        migrations.AddConstraint(
            model_name="tally",
            constraint=models.CheckConstraint(
                condition=models.Q(("high_dba__gte", models.F("low_dba"))), name="interval_runs_up"
            ),
        ),
        migrations.AddConstraint(
            model_name="passby",
            constraint=models.CheckConstraint(
                condition=models.Q(("lmax_dba__range", (30.0, 130.0))), name="level_in_range"
            ),
        ),
    ]
