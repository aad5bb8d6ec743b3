from surveys.models.history import Change
from surveys.models.measurements import Passby, Tally
from surveys.models.sites import LocalCategory, Microphone, Photo, Site, Survey, catalogue_of
from surveys.models.uploads import Upload, UploadPart

__all__ = [
    "Change",
    "LocalCategory",
    "Microphone",
    "Passby",
    "Photo",
    "Site",
    "Survey",
    "Tally",
    "Upload",
    "UploadPart",
    "catalogue_of",
]
