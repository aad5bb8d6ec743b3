"""What lies between the road and a microphone or a home."""

from surveys.choices import Choice


class Ground(Choice):
    """The covers of Report 540's Table 5, from the hardest to the softest."""

    PAVEMENT = "pavement", "Pavement"
    GRAVEL = "gravel", "Gravel"
    BARE = "bare", "Bare ground"
    SNOW = "snow", "Snow"
    PLOWED_FIELD = "plowed_field", "Plowed field"
    SHORT_GRASS = "short_grass", "Short grass"
    MEDIUM_GRASS = "medium_grass", "Medium grass"
    TALL_GRASS = "tall_grass", "Tall grass"
    HIGH_WEEDS = "high_weeds", "High weeds"


class Absorption(Choice):
    """The three kinds of ground in the report's second recommendation."""

    REFLECTIVE = "reflective", "Reflective"
    ORDINARY = "ordinary", "Ordinary"
    EXTREME = "extreme", "Extremely absorptive"

    @classmethod
    def of(cls, ground: str) -> "Absorption":
        """The report names only pavement and high weeds. Any other cover is taken as ordinary."""
        if ground == Ground.PAVEMENT:
            return cls.REFLECTIVE
        return cls.EXTREME if ground == Ground.HIGH_WEEDS else cls.ORDINARY
