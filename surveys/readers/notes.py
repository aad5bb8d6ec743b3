"""All that a reader can say without stopping.

The list is closed on purpose. A note tells of what the file itself says, or of what is no measurement. Whatever could
be read another way, and would then give another number, is a question or a bad row, and has no place here.
"""

from enum import Enum


class Note(Enum):
    # Any file
    TOTALS_LEFT_OUT = "Passby left out {rows} as totals or notes."
    OTHER_SHEETS = "These sheets have different headings and were left out: {sheets}."
    FACT_READ = "{fact} was read from {quote}."
    NO_CLOCK = "The file gives dates but no times of day, so no times are stored."
    NO_DATE = (
        "There is a time of day but no date in {rows}, so no time is stored there. To store the time, give the day "
        "of the survey."
    )
    NOT_TIMES = "The column {heading} holds numbers such as {cell}, not dates or times of day, so no times are stored."
    PAST_MIDNIGHT = "The times pass midnight at {rows}."
    PAST_NOON = "The times pass noon at {rows}, so the later times are read as afternoon."
    SKIPPED_HOUR = (
        "The clocks went forward on {day}, and the skipped hour appears in {rows}. Passby assumes that the file’s "
        "clock had not been changed yet."
    )

    # Passbys
    NOT_VEHICLES = "Passby left out {rows}, where the sound was a siren, a horn or not a motor vehicle."
    SIGNED_SPEEDS = "A plus or minus sign under {heading} shows the direction of travel, so it is ignored in the speed."
    BAD_EVENTS = (
        "A 3 under {heading} is the FHWA’s code for a bad reading. Those readings are left out of emission curves."
    )
    OTHER_QUALITIES = (
        "Passby read the quality of the peak, but not {headings}. Mark any other bad reading in a column headed "
        "“Fault”."
    )
    UNPLACED_LEVELS = (
        "No microphone was added for {headings}, because the file gives no position. "
        "To add one, write a heading such as “Lmax 50 ft, 10 ft high”."
    )
    NO_SPEED_AT_MICROPHONE = (
        "The timing marks give a speed only at microphones between the first mark and the last. "
        "Put each microphone’s position in its heading, as in “Lmax 100 ft past the stop line”."
    )

    # Runs and loudspeaker tests
    USUAL_HEIGHTS = (
        "The file does not say how high {what} stood, so the method’s standard height is recorded: {heights}."
    )
    LEVEL_RISES = "The level rises with distance in {runs}, such as {name}. Check whether two microphones were swapped."
    WIND_WITHOUT_ANGLE = (
        "The file gives no wind direction, so the wind is not used in any result. Add a column headed “Wind angle”, "
        "where 0° means blowing from the road toward the microphones."
    )
    OWN_GROUND = "{ground} is kept as a separate type of ground, and is not compared with other types."

    # Where a file is going
    IMPORTED_ELSEWHERE = "The same file has already been imported at {site}."
    OTHER_SHEET = "These rows are for {named}, and the file has another sheet for {site}. Check the site and the sheet."
    SHIFTED = "The earlier import’s {noun} were {how}, so this file gets the same correction."
    SEVERAL_YEARS = (
        "The survey runs from {dates}, and is assessed as one campaign. "
        "To compare before and after, upload each period as a separate survey."
    )
    IMPLAUSIBLE_TIME = (
        "The file has a time on {day}, which suggests a clock that was never set. "
        "That time is not used for the survey’s dates until you shift the clock or enter the dates yourself."
    )
    NOT_AT_REFERENCE = (
        "The file has no level at the survey’s reference microphone, {place}. Its vehicles are not assessed "
        "until you choose another reference microphone on the survey’s page."
    )
    OWN_SURVEY = "The file has {which}, unlike {survey}, so it becomes a separate survey."
    UNFIT = (
        "The meter’s setting was “{settings}”, and the EPA’s method needs the A-weighted, fast maximum. Passby gives "
        "statistics for these readings, but no EPA verdict."
    )
    NO_DECIBELS = (
        "With no calibration and no meter’s log, the recording gives only times and clips, and is not used in any "
        "result."
    )
    PARTLY_LINED_UP = (
        "Only {part} of the recording’s {whole} lined up with {log}, and the rest gets no clips. "
        "If other logs have those hours, send the recording again for each."
    )
    SENT_FROM_THE_ROADSIDE = "{vehicles} had already been sent from the roadside screen, so the stored values are kept."
    CORRECTED_AT_THE_ROADSIDE = (
        "The observer has corrected or removed {vehicles} that the site already has. Importing makes those "
        "changes, and undoing the import will not reverse them."
    )
    DIFFERS_FROM_THE_ROADSIDE = (
        "The file differs from what is stored in {rows}. If the file is right, make the correction on the "
        "survey’s Vehicles tab."
    )

    # Logs
    NO_VALUE_CODE = (
        "{heading} has {level:g} in {rows}. That is the meter’s code for a missing value, not a sound level."
    )
    INVALID_SAMPLES = "The meter flagged {rows} under {heading}, so that time is treated as a gap in the log."
    SLOW_MAXIMUM = "{heading} is a slow-response maximum, not LAFmax, and was not read."
    OTHER_WEIGHTING = "{heading} is {weighting}-weighted, so its results are not dB(A)."
    OTHER_RESPONSE = "{heading} was measured with the meter’s {response} response, not its fast response."
    PEAK_LEVEL = "{heading} is a peak level, which is much higher than the maximum level (Lmax)."
    SEVERAL_PERCENTILES = "Several columns could be {heading}, so none was read. To include it, choose its column."
    COLUMN_NOT_READ = "{reason} The column was not read."
    OTHER_QUANTITIES = "Rows that are not sound levels were left out: {quantities}."
    START_IN_TITLE = "The rows have no time of day, so the log’s start time was read from the lines above the table."
    STEP_FROM_TITLES = "Based on the start and end times above the table, each sample lasts {seconds:.3g} s."
    LEVELS_HOLD = "The file has a row only when the level changes, so each level lasts until the next row."
    ROWS_SORTED = "The rows were out of order, and have been sorted by time."
    MIDNIGHT_UNDER_OLD_DATE = "Midnight has the previous day’s date in {rows}, so it was read as the end of that day."
    CLOCKS_WENT_BACK = "The clocks went back an hour at {rows}. The log continues without a break."
    CLOCKS_CHANGED_WITHIN = "The clocks changed during {rows}, so the usual sample length is used there."

    # Audio
    TIMES_IN_UTC = "The recording’s times are shown in UTC. To see local times, give the time zone."
    JOINED_BY_NAME = "The files have no times, so they are read one after another, in the order of their names."
    REPEATED_SOUND = "Some files repeat or overlap others. The repeated time is counted once."
    DEAD_INPUT = (
        "The recording has stretches of total silence, which a working microphone never records. They are treated as "
        "gaps."
    )
