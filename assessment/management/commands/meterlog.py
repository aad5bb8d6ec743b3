from pathlib import Path
from textwrap import fill
from typing import Any

from django.core.management.base import CommandParser

from assessment.display.street_phrases import end_sentence
from assessment.display.terminal import PLAIN, WIDTH, table_text
from assessment.logs import wording as words
from assessment.methods.levels import distance_correction_db
from assessment.methods.logs import Descriptors
from assessment.results.log_analysis import Analysis
from assessment.results.log_peaks import street_of_file
from assessment.street.headline import street_headline
from assessment.street.street_json import street_json
from surveys.management.audio_options import add_audio_options, read_if_audio
from surveys.management.base import PassbyCommand, Reply, number_between
from surveys.management.file_options import add_file_options, choices_from, notes_or_refuse, read_bytes
from surveys.readers import LOG_FIELDS, LogFile, read_log
from surveys.readers.audio.result import AudioLog
from surveys.vocabulary.categories import BUILT_IN
from surveys.vocabulary.conditions import DISTANCE_RANGE_FT, EPA_DISTANCE_FT
from surveys.vocabulary.meters import HIGHEST_DBA, LOUD_DBA, LOWEST_DBA
from surveys.vocabulary.units import Units


class Command(PassbyCommand):
    help = "Report the loud events, levels and passbys in a sound level meter's log or a calibrated recording."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file",
            metavar="FILE",
            type=Path,
            help="a meter's export, a table of times and levels, an audio file or a folder of audio files",
        )
        parser.add_argument(
            "--distance-ft",
            type=number_between(*DISTANCE_RANGE_FT),
            help="the microphone's distance from the lane center (default: the file's, or else 25)",
        )
        parser.add_argument(
            "--loud-dba",
            type=number_between(LOWEST_DBA, HIGHEST_DBA),
            default=LOUD_DBA,
            help=f"the level that counts as loud, at 25 ft (default: {LOUD_DBA:g})",
        )
        add_audio_options(parser)
        add_file_options(parser, LOG_FIELDS)

    def run(self, **options: Any) -> Reply:
        path, choices = Path(options["file"]), choices_from(options, LOG_FIELDS)
        recording = read_if_audio(path, options, choices)
        file = recording or read_log(read_bytes(path), choices=choices)
        warnings = notes_or_refuse(path, file, choices)
        log = Analysis.of_file(file)
        warnings += [*words.level_cautions(log), *words.peak_cautions(log), *words.drift_cautions(recording)]
        distance_ft = file.facts.distance_ft or EPA_DISTANCE_FT
        correction_db = distance_correction_db(measured_ft=distance_ft, target_ft=EPA_DISTANCE_FT)
        street = street_of_file(log, correction_db=correction_db, loud_dba=options["loud_dba"])
        if options["json"]:
            answer = {"street": street_json(street, BUILT_IN, Units.US), "distance_ft": distance_ft}
            return Reply("", answer | _json(log, file) | _audio_json(recording), warnings)
        headline = fill(street_headline(street, BUILT_IN, Units.US), WIDTH).translate(PLAIN)
        basis = fill(recording.basis, WIDTH).translate(PLAIN) if recording else ""
        return Reply("\n\n".join(filter(None, [headline, basis, _text(path, log)])), {}, warnings)


def _audio_json(recording: AudioLog | None) -> dict[str, Any]:
    if not (recording and (calibration := recording.calibration)):
        return {}
    scales_db = set(calibration.full_scale_db.tolist())
    return {
        "calibration": {
            "source": calibration.source,
            "full_scale_db": scales_db.pop() if len(scales_db) == 1 else None,
            "calibrator_db": calibration.calibrator_db,
            "drift_db": calibration.drift_db,
            "tones": [[tone.start_s, tone.end_s] for tone in recording.tones],
            "basis": recording.basis,
        }
    }


def _text(path: Path, log: Analysis) -> str:
    sentences = [end_sentence(f"{path.name}: {words.extent(log)}"), words.headline(log), words.day_and_night(log)]
    tables = [words.overall_table(log), words.days_table(log), words.hours_table(log)]
    lead = "\n".join(filter(None, [*sentences, words.peaks_found(log)]))
    return "\n\n".join([lead, *(table_text(table) for table in tables if table.rows)]).translate(PLAIN)


def _json(log: Analysis, file: LogFile) -> dict[str, Any]:
    def levels(each: Descriptors) -> dict[str, float | None]:
        percentiles = {"l10": each.l10_dba, "l50": each.l50_dba, "l90": each.l90_dba}
        lmax = None if log.lafmax_dba is None else each.lmax_dba
        return {"laeq": each.laeq_dba, "lmax": lmax, "highest": each.highest_dba, **percentiles}

    summary, peaks = log.summary, log.detection.passbys
    return {
        "samples": len(log.history),
        **levels(summary.overall),
        "ldn": summary.ldn_dba,
        "lden": summary.lden_dba,
        "lnight": summary.lnight_dba,
        "weighting": log.mean_weighting,
        "highest_weighting": log.meter.weighting,
        "start": file.started_at and file.started_at.isoformat(),
        "step_s": log.history.step_s,
        "duration_s": log.history.span.seconds,
        "stamps": "end" if file.stamps_mark_ends else "start",
        "columns": dict(file.layout.columns),
        "gaps": [[span.from_s, span.to_s] for span in summary.gaps],
        "overloads": [[span.from_s, span.to_s] for span in summary.overloads],
        "hours": [
            {"start": hour.start.isoformat(), "seconds": hour.levels.seconds, **levels(hour.levels)}
            for hour in summary.hours
        ],
        "passbys": None
        if peaks is None
        else [
            {
                "offset_s": peak.offset_s,
                "lmax_dba": peak.lmax_dba,
                "quality": peak.quality,
                "lmin_before_dba": peak.before_dba,
                "lmin_after_dba": peak.after_dba,
                "flags": sorted(flag.name.lower() for flag in peak.flags),
            }
            for peak in peaks
        ],
    }
