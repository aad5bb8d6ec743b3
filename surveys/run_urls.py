"""The routes of runs, loudspeaker tests and homes."""

from django.urls import include, path

from surveys.views import homes, runs

SPEAKER = {"speaker": True}

survey = [
    path("runs/", runs.runs, name="survey_runs"),
    path("runs/type/", runs.type_in, name="type_runs"),
    path("runs/upload/", runs.upload, name="upload_runs"),
    path("runs.<sheet:ending>", runs.export, name="export_runs"),
    path("loudspeaker/", runs.runs, SPEAKER, name="speaker_tests"),
    path("loudspeaker/upload/", runs.upload, SPEAKER, name="upload_speaker_tests"),
    path("loudspeaker.<sheet:ending>", runs.export, SPEAKER, name="export_speaker_tests"),
]

urlpatterns = [
    path("surveys/<uuid:pk>/", include(survey)),
    path("sites/<uuid:pk>/runs/upload/", runs.upload_new_survey, name="runs_new_survey"),
    path("sites/<uuid:pk>/homes/new/", homes.add, name="add_home"),
    path("homes/<uuid:pk>/edit/", homes.edit, name="edit_home"),
    path("homes/<uuid:pk>/remove/", homes.remove, name="remove_home"),
    path("runs/<int:pk>/edit/", runs.edit, name="edit_run"),
    path("runs/<int:pk>/delete/", runs.delete, {"deleted": True}, name="delete_run"),
    path("runs/<int:pk>/restore/", runs.delete, {"deleted": False}, name="restore_run"),
    path("loudspeaker/<int:pk>/edit/", runs.edit, SPEAKER, name="edit_speaker_reading"),
    path("loudspeaker/<int:pk>/delete/", runs.delete, {"deleted": True, **SPEAKER}, name="delete_speaker_reading"),
    path("loudspeaker/<int:pk>/restore/", runs.delete, {"deleted": False, **SPEAKER}, name="restore_speaker_reading"),
]
