"""Limits on single vehicles that US laws set. Each was read from a stored copy, so none is known to be current."""

from assessment.methods.street.law import Figure, Law, LegalClass

CARS, MOTORCYCLES, HEAVY = LegalClass

LAWS = {
    law.key: law
    for law in (
        Law(
            "washington",
            "Washington Administrative Code 173-62-030",
            {CARS: Figure(72, 78, up_to_mph=45), MOTORCYCLES: Figure(78, 82, up_to_mph=45), HEAVY: Figure(86, 90)},
            source="the state legislature’s 2020 archive of the code",
        ),
        Law(
            "denver",
            "Denver Municipal Code 36-8",
            {CARS: Figure(82, 82, distance_ft=25), MOTORCYCLES: Figure(82, 82, distance_ft=25), HEAVY: Figure(90, 90)},
            source="Table B, in an undated copy of the code",
            note="A revision of this chapter was drafted in 2024.",
        ),
        Law(
            "florida",
            "Florida Statutes 316.293",
            {CARS: Figure(72, 79), MOTORCYCLES: Figure(78, 82)},
            source="published summaries of the statute, which leave out its limit for heavy vehicles",
            note="The Florida House passed a bill to repeal it in March 2026.",
        ),
        Law(
            "interstate",
            "40 CFR 202.20 (interstate carriers)",
            {HEAVY: Figure(86, 90)},
            source="an undated copy of the rule",
            note="It binds only interstate carriers. Its limits are 3 dB lower from model year 1986, which a survey "
            "cannot tell, so the higher ones are used.",
        ),
    )
}
