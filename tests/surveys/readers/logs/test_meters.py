"""Each meter's layout and its traps, with made-up levels."""

import io
from datetime import datetime

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.results.log_analysis import Analysis
from surveys.readers import UnreadableFile
from surveys.readers.logs import parts, reader
from surveys.readers.recognizing import recognize_kind
from tests.facts import has_facts
from tests.logs import humps, log_csv
from tests.records import SAMPLES
from tests.surveys.readers.logs.reading import clean, laeq, overall, read, stamped

LEVELS = [50, 60, 70]
XL2_LOG = """XL2 Broadband Logging:||x\\Log.txt
----------------------

# Hardware Configuration
|Mic Type:  |M2230, User calibrated 2026-05-01  08:12
|Range:     |20 - 120 dB

# Time
|Start:     |2026-05-13, 07:00:00
|End:       |2026-05-13, 07:00:04

# Broadband LOG Results
|Date  |Time  |Timer  |LZFmax_dt|LAFmax_dt|LAeq  |LAeq_dt|LAeq5"|LAeq5"max|LAPKmax_dt|ImpPen_max_dt|Overload
|[YYYY-MM-DD]|[hh:mm:ss]|[hh:mm:ss]|[dB]     |[dB]     |[dB]  |[dB]   |[dB]    |[dB]      |[dB]      |[dB]         |
|2026-05-13  |07:00:01  |00:00:03  |90.0     |52.0     |50.0  |50.0   |-.-     |-.-       |99.0      |0.0          |
|2026-05-13  |07:00:02  |00:00:02  |90.0     |-.-      |50.0  |-.-    |-.-     |-.-       |99.0      |0.0          |
|2026-05-13  |07:00:03  |00:00:01  |90.0     |62.0     |57.4  |60.0   |-.-     |-.-       |99.0      |0.0          |
|2026-05-13  |07:00:04  |00:00:00  |90.0     |72.0     |65.7  |70.0   |-.-     |-.-       |99.0      |0.0          |1

# Broadband LOG Results over whole log period
|2026-05-13  |07:00:04  |00:00:00  |90.0     |72.0     |65.7  |65.7   |-.-     |-.-       |99.0      |0.0          |1

#CheckSum
|9BD2F7D8
""".replace("|", "\t")
XL2_REPORT = """# Broadband Results
|Start       |          |Stop        |
|Date        |Time      |Date        |Time      |LASmax|LAFmax|Prev_LAeq|LAeq|LAFT5eq-LAeq|LAF10.0%
|[YYYY-MM-DD]|[hh:mm:ss]|[YYYY-MM-DD]|[hh:mm:ss]|[dB]  |[dB]  |[dB]     |[dB]|[dB]        |[dB]
|2026-05-13  |23:54:48  |2026-05-13  |23:55:00  |51.0  |52.0  |-.-      |50.0|3.0         |51.0
|2026-05-13  |23:55:00  |2026-05-14  |00:00:00  |61.0  |62.0  |50.0     |60.0|3.0         |61.0
|2026-05-14  |00:00:00  |2026-05-14  |00:01:48  |71.0  |72.0  |60.0     |70.0|3.0         |71.0
""".replace("|", "\t")
LARSON_DAVIS = """ Record Type , Date/Time ,LApk,LAeq,LCeq,Battery,Overload,1/3 LAFmax 1000,LASmax,LAFmax,Invalid
Start,2026-05-13  07:00:00,88.0,50.0,80.0,95.0,,99.0,51.0,52.0,
,2026-05-13  07:00:01,88.0,60.0,80.0,95.0,,99.0,61.0,62.0,
,2026-05-13  07:00:02,88.0,70.0,80.0,95.0,,99.0,71.0,72.0,
Stop,2026-05-13  07:00:03,,,,,,,,,
"""
SVANTEK = """L1

,flags,measure_time,"P1 (A, Fast)","P1 (A, Lin)","P1 (A, Fast)",ovl_time,"P2 (C, Fast)","P1 (A, Lin)",1/3 Octave
,,,LAFmax(SR) [dB],LAeq(SR) [dB],LAV(SR) [dB],,LAV(SR) [dB],LAeq Histogram (SR) [dB],1/3 Oct LZeq (SR) [dB]
Start date & time,,,,,,,,L10,8 Hz
2026-05-13 07:00:00,0,300,52,50,532.48,369676288,80,55,40
2026-05-13 07:05:00,1,300,532.48,532.48,532.48,369676288,80,55,40
2026-05-13 07:10:00,2,300,62,60,532.48,369676288,80,55,40
2026-05-13 07:15:00,3,300,72,70,532.48,369676288,80,55,40
"""
NOISE_SENTRY = "Time (Date hh:mm:ss.ms),LEQ dB -A ,Lmax dB-A ,L10 dB-A ,\n" + "".join(
    f"2026/05/13 07:{5 * at:02}:00.000,{level}.000000 ,{level + 2}.000000 ,55.0 ,\n" for at, level in enumerate(LEVELS)
)
OPENOISE = "DataTime    \tdB(A)\t16\t20\t25\t31.5\t40\t50\t63\t80\t100\n" + "".join(
    f"2026/05/13 07:00:0{at}\t{level}.0" + "\t80.0" * 9 + "\n" for at, level in enumerate(LEVELS)
)
DECIBEL_X = """Recorded date: May 13, 2026, 07:00:00
Export date: May 20, 2026, 17:09:15
Max (dB-A): 70.0
Peak (dB-A): 109.5
Avg (dB-A): 65.7

Leq (dB-A),Response Time (seconds)
50.0,0.2
60.0,0.2
70.0,0.2
"""
METERS = {
    "XL2 log": (XL2_LOG, [1, 1, 1], 72),
    "XL2 report": (XL2_REPORT, [12, 300, 108], 72),
    "Larson Davis": (LARSON_DAVIS, [1, 1, 1], 72),
    "Svantek": (SVANTEK, [300, 300, 300], 72),
    "Noise Sentry": (NOISE_SENTRY, [300, 300, 300], 72),
    "OpeNoise": (OPENOISE, [1, 1, 1], None),
    "Decibel X": (DECIBEL_X, [0.2, 0.2, 0.2], None),
}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("meter", METERS)
def test_a_meters_export_gives_its_own_samples_and_nothing_else(meter, line_end):
    text, seconds, lmax = METERS[meter]
    file = clean(text.replace("\n", line_end))
    levels = overall(file)
    assert (levels.samples, levels.lmax_dba) == (3, lmax)
    assert levels.seconds == pytest.approx(sum(seconds))
    assert levels.laeq_dba == pytest.approx(laeq(LEVELS, seconds), abs=1e-9)
    assert file.started_at == datetime(2026, 5, 13, *((23, 54, 48) if meter == "XL2 report" else (7,)))


def test_the_xl2s_stamps_are_ends_and_its_missing_second_and_overload_are_marked():
    file = clean(XL2_LOG)
    history = Analysis.of_file(file).history
    assert file.stamps_mark_ends
    assert [(span.from_s, span.to_s) for span in (*history.gaps, *history.overloads)] == [(1, 2), (3, 4)]


def test_a_running_total_and_a_z_weighted_maximum_are_never_taken():
    assert "laeq_dba" not in clean(XL2_LOG.replace("LAeq_dt", "LCeq_dt")).samples.levels
    assert overall(clean(XL2_LOG.replace("LAFmax_dt", "LCFmax_dt"))).lmax_dba is None


@pytest.mark.parametrize(
    "block",
    [
        "Nr;{0}\nBeginn;13.05.2026 07:0{0}:00\nLAeq;{1},0\nLAFmax;{2},0\n\n",
        "2026-05-13 07:0{0}:00\nLAFmax,{2}\nLAeq,{1}\n",
    ],
)
def test_a_block_of_rows_for_each_interval_is_a_sample(block):
    found = overall(clean("".join(block.format(at, level, level + 2) for at, level in enumerate(LEVELS))))
    assert (found.seconds, found.laeq_dba, found.lmax_dba) == (180, pytest.approx(laeq(LEVELS)), 72)


def test_a_summary_row_is_known_under_a_title_in_any_language():
    assert overall(clean(XL2_LOG.replace("over whole log period", "za celou dobu"))).samples == 3


def test_logs_that_were_joined_are_read_on_but_not_beneath_other_headings():
    later = XL2_LOG.replace("07:00:0", "08:00:0")
    assert overall(clean(XL2_LOG + later)).samples == 6
    assert read(XL2_LOG + later.replace("LAFmax_dt", "LASmax_dt")).bad_rows == 4


def test_a_workbooks_history_is_found_among_its_summaries():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheets = {
            "Overview": [["Start Time", "2026-05-13 07:00:00"], ["", "A", "C"], ["Lωeq", "65.7 dB", "80.0 dB"]],
            "Session Log": [["Date/Time", "Record Type"], ["2026/05/13 07:00:00", "Run"]],
            "Time History": [
                ["  Record Type ", "  Date/Time  ", "LAeq"],
                *(["", f"2026-05-13 07:00:0{at}", level] for at, level in enumerate([50, -99.9, 60, 70])),
            ],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    file = clean(content.getvalue())
    assert overall(file).laeq_dba == pytest.approx(laeq(LEVELS))
    assert "-99.9" in file.notes[0]


@pytest.mark.parametrize(
    "headings",
    [
        "Datum;Uhrzeit;Mittelungspegel dB(A);Maximalpegel dB(A);Übersteuerung",
        "Datum;Startzeit;LAeq [dB];LAFmax [dB];Übersteuert",
        "Date;Heure;Niveau équivalent (dBA);Niveau maximal (dBA);Surcharge",
        "Fecha;Hora;Nivel equivalente dB(A);Nivel máximo dB(A);Sobrecarga",
        "Data;Ora;Livello equivalente dB(A);Livello massimo dB(A);Sovraccarico",
        "Päivä;Aika;LAeq;LAFmax;Overload",
    ],
)
def test_other_languages_and_decimal_commas(headings):
    rows = [f"13.05.2026;07:00:0{at};{level},5;{level + 2},5;{at // 2}" for at, level in enumerate(LEVELS)]
    file = clean("\n".join([headings, *rows]).encode("cp1252"))
    assert overall(file).laeq_dba == pytest.approx(laeq(LEVELS) + 0.5)
    assert (overall(file).lmax_dba, file.samples.overload.tolist()) == (72.5, [False, False, True])


def test_summaries_above_and_below_the_table_are_no_samples():
    above = "Start,LAeq,LAFmax\n2026-05-13 07:00:00,65.7,72\n\n"
    file = clean(
        above + stamped(range(6), LEVELS * 2) + "Total,65.7\n\nOverall\ntime,laeq_dba\n2026-05-13 07:00:06,65.7\n"
    )
    assert overall(file).samples == 6


def test_a_slow_maximum_is_not_lafmax():
    file = clean(LARSON_DAVIS.replace(",LAFmax,", ",LCFmax,"))
    assert overall(file).lmax_dba is None
    assert "slow-response" in file.notes[0]
    chosen = clean(LARSON_DAVIS, columns={"lafmax_dba": "LASmax"})
    assert (chosen.facts.meter.response, Analysis.of_file(chosen).lafmax_dba) == ("slow", None)


def test_settings_above_the_table_or_in_a_column_of_units_are_believed():
    file = clean("Weighting: C\nResponse: Slow\ntime,Lmax\n07:00:00,70\n07:00:01,71\n")
    assert (file.facts.meter.weighting, file.facts.meter.response, len(file.notes)) == ("C", "slow", 2)
    assert clean("time,Value,Unit\n07:00:00,70,dBC\n07:00:01,71,dBC\n").facts.meter.weighting == "C"


def test_an_unknown_meter_goes_through_the_mapping():
    text = "Nr;Wann;Wert\n" + "".join(f"{at};13.05.2026 07:00:0{at};{level}\n" for at, level in enumerate(LEVELS))
    assert [question.key for question in read(text).questions] == ["column:laeq_dba"]
    assert overall(clean(text, columns={"laeq_dba": "Wert"})).laeq_dba == pytest.approx(laeq(LEVELS))


def test_two_channels_are_asked_about():
    text = "time,Ch1 LAeq,Ch2 LAeq\n07:00:00,50,60\n07:00:01,51,61\n"
    assert [value for value, _ in read(text).questions[0].options] == ["Ch1 LAeq", "Ch2 LAeq"]


def test_levels_outside_a_passbys_range_count_and_codes_do_not():
    file = clean(stamped(range(7), [18.5, 0, 135, 999, "OVER", "-inf", 60]))
    assert overall(file).laeq_dba == pytest.approx(laeq([18.5, 135, 60]))
    assert file.samples.overload.nonzero()[0].tolist() == [4]


@pytest.mark.parametrize(
    ("row", "facts"),
    [
        ("2026-05-13 07:00:04,6O.1", ["Row 6, laeq_dba", "“6O.1”", "not a level"]),
        ("2026-05-13 07:61:04,60", ["Row 6, time", "“2026-05-13 07:61:04”", "not a date or a time"]),
        (",60", ["Row 6, time", "has no time"]),
        ("2026-05-13 07:00:04,60,5", ["Row 6:", "more cells"]),
    ],
)
def test_a_bad_row_is_named_and_the_rest_are_kept(row, facts):
    file = read(stamped(range(4)) + row)
    assert [has_facts(str(problem), *facts) for problem in file.problems] == [True]
    assert (file.has_good_rows, file.samples.count) == (True, 4)


@pytest.mark.parametrize("samples", [11, 30])
def test_too_many_samples_are_refused(monkeypatch, samples):
    monkeypatch.setattr(reader, "MAX_SAMPLES", 10)
    monkeypatch.setattr(reader, "MAX_ROWS", 20)
    monkeypatch.setattr(parts, "MAX_SAMPLES", 10)
    assert clean(stamped(range(10))).samples.count == 10
    with pytest.raises(UnreadableFile, match="more than 10 samples"):
        read(stamped(range(samples)))


def test_a_log_is_told_from_a_list_of_vehicles():
    assert recognize_kind(log_csv(humps([70]))) == "log"
    assert recognize_kind(DECIBEL_X.encode()) == "log"
    assert recognize_kind((SAMPLES / "k1_passbys.csv").read_bytes()) != "log"
    assert recognize_kind(b"time,LAFmax\n07:00:03,70\n07:00:41,66\n07:01:02,68\n") != "log"


@pytest.mark.slow
@settings(max_examples=150)
@given(st.sampled_from([each[0] for each in METERS.values()]), st.data())
def test_a_damaged_log_is_read_or_refused_and_never_crashes(text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        at, lost = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 30))
        text = text[:at] + data.draw(st.text('0159,.:;-"\t\n ex', max_size=3)) + text[at + lost :]
    try:
        file = read(text, time_zone="America/Chicago")
    except UnreadableFile:
        return
    assert file.questions or file.problems or overall(file).samples
