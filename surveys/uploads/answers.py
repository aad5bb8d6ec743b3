"""What the user has told Passby about a file, in words."""

from surveys.models import catalogue_of
from surveys.readers import ALL_SHEETS, ALL_SITES, LEAVE_OUT, Choices
from surveys.readers.dates import ORDER_NAMES
from surveys.readers.findings import quoted
from surveys.readers.passbys.labels import NOT_A_VEHICLE
from surveys.uploads.checked import Checked
from surveys.vocabulary.categories import Exhaust


def answers_in_words(checked: Checked) -> list[str]:
    """To be kept with the import."""
    layout, choices = checked.file.layout, Choices.from_json(checked.upload.choices)
    parts = {"sheet": layout.sheet if len(layout.data_sheets) > 1 else "", "site": layout.site}
    return [
        *(
            f"Every {what} was read, as one site."
            if name in (ALL_SHEETS, ALL_SITES)
            else f"The {what} is {quoted(name)}."
            for what, name in parts.items()
            if name
        ),
        *choices_in_words(checked, choices),
        *([f"The day of the survey was given as {choices.day}."] if choices.day else []),
        *map(str, checked.file.answers),
    ]


def choices_in_words(checked: Checked, choices: Choices) -> list[str]:
    """The chosen columns, date order and meanings of words, which are not among the file's `answers`."""
    fields = checked.kind.fields
    names = dict(catalogue_of(checked.upload.jurisdiction).choices() + Exhaust.choices()) if choices.values else {}

    def explained(word: str, meaning: str) -> str:
        if meaning in (LEAVE_OUT, NOT_A_VEHICLE):
            return f"Anything marked {quoted(word)} is left out."
        return f"{quoted(word)} means “{names.get(meaning, meaning)}”."

    return [
        *(
            f"{fields[name]}: {f'the column {quoted(heading)}' if heading else 'no column'}."
            for name, heading in choices.columns.items()
            if name in fields
        ),
        *([f"Dates are {ORDER_NAMES[choices.date_order].lower()}."] if choices.date_order in ORDER_NAMES else []),
        *(explained(word, meaning) for words in choices.values.values() for word, meaning in words.items()),
    ]
