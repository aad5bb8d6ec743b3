"""A survey's stored passbys as the frame that `events_of` takes."""

from collections.abc import Sequence

import pandas as pd

from surveys.models import Microphone, Passby, Survey

OF_MICROPHONE = (*Microphone.POSITION, "ground")


def passby_frame(survey: Survey, fields: Sequence[str], *, paired_only: bool = False) -> pd.DataFrame:
    """These fields of each passby at each microphone, in the order stored, with that microphone's place.

    A length that was not recorded is the assumed one, and `past_stop_recorded` says which rows have their own.
    `paired_only` leaves out those that cannot be compared between microphones, having no vehicle key or no level.
    """
    passbys = Passby.objects.of(survey).not_excluded().in_turn().order_by("pk")
    if paired_only:
        passbys = passbys.exclude(vehicle_key="").exclude(lmax_dba=None)
    own = [name for name in fields if name not in OF_MICROPHONE]
    rows = passbys.values_list(*own, *(f"microphone__{name}" for name in OF_MICROPHONE))
    frame = pd.DataFrame(list(rows), columns=[*own, *OF_MICROPHONE]).astype(dict.fromkeys(Microphone.POSITION, float))
    return frame.assign(past_stop_recorded=frame["past_stop_ft"].notna()).fillna(survey.assumed_lengths)
