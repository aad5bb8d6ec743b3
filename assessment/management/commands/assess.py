from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from assessment.epa.baselines.actions import fit_or_refuse
from assessment.epa.baselines.file import read_baseline
from assessment.epa.caveats import caveats
from assessment.management.passby_files import add_street_options, read_result
from assessment.methods.baseline import Baselines, fit_baselines
from assessment.reports.site_json import site_json
from assessment.results.result import Result
from surveys.common.edits import Refused
from surveys.management.base import PassbyCommand, Reply, find_site, write_file
from surveys.management.file_options import add_file_options, read_bytes
from surveys.models import Site

FOR_A_FILE = ("speed_limit", "distance_ft", "flow", "loud_only", "watched", "allow_unwatched", "loud_dba", "time_zone")
FOR_STORED_DATA = ("jurisdiction", "site", "campaign")


class Command(PassbyCommand):
    help = "Report how often loud vehicles pass, and the EPA assessment, for a file of passbys or a stored site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="one row per vehicle, or a tally")
        add_street_options(parser)
        parser.add_argument("--pdf", metavar="OUT", type=Path, help="also save a draft report as a PDF")
        parser.add_argument("--baseline", metavar="JSON", type=Path, help="compare with the baseline in this file")
        stored = parser.add_argument_group("assess a stored site instead of FILE")
        stored.add_argument("--jurisdiction", metavar="SLUG")
        stored.add_argument("--site", metavar="CODE")
        stored.add_argument("--campaign", metavar="NAME", help="default: the site's latest")
        add_file_options(parser)

    def run(self, **options: Any) -> Reply:
        source, unused = ("a FILE", FOR_STORED_DATA) if options["file"] else ("stored data", FOR_A_FILE)
        if not options["file"] and not (options["jurisdiction"] and options["site"]):
            raise CommandError("Give a FILE and --speed-limit, or --jurisdiction and --site.")
        if extra := [f"--{name.replace('_', '-')}" for name in unused if options[name] is not None]:
            raise CommandError(f"{', '.join(extra)} cannot be used with {source}.")
        result = read_result(Path(options["file"]), options) if options["file"] else _of_site(options)
        if options["baseline"]:
            result = result.against(_baselines(Path(options["baseline"]), judging=result.key))
        if options["pdf"]:
            read = [Path(options[name]).resolve() for name in ("file", "baseline") if options[name]]
            if Path(options["pdf"]).resolve() in read:
                raise CommandError("--pdf would overwrite a file that is being read. Give it another name.")
            write_file(Path(options["pdf"]), _pdf(result, stored=not (options["file"] or options["baseline"])))
        text = "" if options["json"] else _text(result)
        return Reply(text=text, json=site_json(result), warnings=caveats(result))


def _text(result: Result) -> str:
    from assessment.reports.site_text import result_text  # it loads the panels of a page, and their charts

    return result_text(result)


def _baselines(path: Path, *, judging: str) -> Baselines:
    try:
        name, sites = read_baseline(read_bytes(path))
        fit_or_refuse(name, sites)
    except Refused as refusal:
        raise CommandError(f"{path}: {refusal}") from None
    return fit_baselines(name, sites, judging=judging)


def _pdf(result: Result, *, stored: bool) -> bytes:
    """A stored result gets its photos and chosen topics."""
    # These load matplotlib and Typst.
    from assessment.display.typesetting import to_pdf
    from assessment.reports.assessment_report import full_report
    from assessment.reports.site_draft import SiteDraft

    return SiteDraft(Site.objects.get(pk=result.key), result).pdf() if stored else to_pdf(full_report(result))


def _of_site(options: dict[str, Any]) -> Result:
    from assessment.results.stored import site_results  # it loads the methods for logs and homes

    site = find_site(options["jurisdiction"], options["site"])
    results = {result.campaign: result for result in site_results(site)}
    if not results:
        raise CommandError(f"{site} has no vehicles to count yet. Add some with import_passbys.")
    campaign = options["campaign"] or next(iter(results))
    if campaign not in results:
        raise CommandError(f"{site} has no campaign “{campaign}”. Its campaigns are: {', '.join(results)}.")
    return results[campaign]
