from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from surveys.accounts.changes import Refused
from surveys.actions import uploads
from surveys.conditions import DISTANCE_RANGE_FT, EPA_DISTANCE_FT
from surveys.management.base import PassbyCommand, Reply, find_site, number_between
from surveys.management.file_options import (
    add_file_options,
    choices_from,
    read_bytes,
    read_or_refuse,
    refuse_other_distance,
)
from surveys.models import Survey, catalogue_of
from surveys.outages import Outage, outage_behind


class Command(PassbyCommand):
    help = "Store a file of passbys, or a tally, as a new survey of a site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--jurisdiction", metavar="SLUG", required=True)
        parser.add_argument("--site", metavar="CODE", required=True)
        parser.add_argument("--campaign", metavar="NAME", default="", help="by default, the survey's year")
        parser.add_argument(
            "--distance-ft",
            type=number_between(*DISTANCE_RANGE_FT),
            help="the microphone's distance from the lane centre (default: the file's distance_ft, or else 25)",
        )
        add_file_options(parser)

    def run(self, **options: Any) -> Reply:
        try:
            return self.store(**options)
        except Exception as error:
            if not (outage := outage_behind(error)):
                raise
            stored = (
                "The file was stored whole or not at all." if outage is Outage.UNREACHABLE else "Nothing was stored."
            )
            raise CommandError(f"{outage} {stored} Run this again: a file never counts twice.") from None

    def store(self, **options: Any) -> Reply:
        site = find_site(options["jurisdiction"], options["site"])
        if site.archived:
            raise CommandError(f"{site} is archived. Restore it on its page first.")
        if len(options["campaign"]) > (longest := Survey._meta.get_field("campaign").max_length or 0):
            raise CommandError(f"--campaign may have at most {longest} characters.")
        path, choices = Path(options["file"]), choices_from(options)
        data = read_bytes(path)
        file, warnings = read_or_refuse(
            path,
            data,
            choices,
            catalogue=catalogue_of(site.jurisdiction),
            time_zone=site.jurisdiction.time_zone,
        )
        refuse_other_distance(file, options["distance_ft"])
        distance_ft = options["distance_ft"] or file.distance_ft or EPA_DISTANCE_FT
        details = {"campaign": options["campaign"].strip(), "distance_ft": distance_ft}
        try:
            upload, cautions = uploads.import_at_once(
                data=data, filename=path.name, file=file, into=site, by=None, choices=choices, new_survey=details
            )
        except Refused as refusal:
            raise CommandError(f"{path}: {refusal}") from None
        survey = upload.survey
        assert survey is not None
        warnings += cautions
        warnings += [warning for warning in upload.warnings if warning not in warnings]
        return Reply(
            text=f"Imported {upload.vehicles:,} vehicles into {survey} of {site}, campaign {survey.campaign_name}.",
            json={
                "imported": upload.vehicles,
                "skipped_rows": upload.skipped_rows,
                "survey": str(survey.pk),
                "campaign": survey.campaign_name,
            },
            warnings=warnings,
        )
