from django.urls import include, path, register_converter

from surveys.common.downloads import SpreadsheetFormat
from surveys.dropoff import views as runs
from surveys.jobs import views as jobs
from surveys.models import Instrument, Upload
from surveys.passbys import views as passbys
from surveys.passbys.grid import views as grid
from surveys.passbys.review import views as review
from surveys.passbys.roadside import views as roadside
from surveys.shifts import views as shifts
from surveys.sites.views import (
    categories,
    homes,
    instruments,
    logo,
    measures,
    microphones,
    sessions,
    sites,
    surveys,
    watched,
)
from surveys.uploads import sending
from surveys.uploads import views as uploads

register_converter(SpreadsheetFormat, "sheet")

OF_RUNS, OF_SPEAKER = {"listing": runs.RUNS}, {"listing": runs.LOUDSPEAKER}
LOG, RUNS, LOUDSPEAKER = ({"kind": kind} for kind in (Upload.Kind.LOG, Upload.Kind.RUNS, Upload.Kind.LOUDSPEAKER))

jurisdiction = [
    path("sites/new/", sites.add_site, name="add_site"),
    path("upload/", sending.upload_new_site, name="upload_new_site"),
    path("upload/log/", sending.upload_new_site, LOG, name="log_new_site"),
    path("templates/<slug:kind>.<sheet:ending>", passbys.template, name="template"),
    path("instruments/", instruments.instruments, name="instruments"),
    *(
        path(f"instruments/{kind}/new/", instruments.add_instrument, {"kind": kind}, name=f"add_{kind}")
        for kind in Instrument.Kind
    ),
    path("logo/", logo.edit_logo, name="edit_logo"),
    path("categories/", categories.categories, name="categories"),
    path("categories/new/", categories.add_category, name="add_category"),
    path("categories/remove/", categories.remove_category, name="remove_category"),
]
site = [
    path("edit/", sites.edit_site, name="edit_site"),
    path("archive/", sites.archive_site, {"archived": True}, name="archive_site"),
    path("restore/", sites.archive_site, {"archived": False}, name="restore_site"),
    path("history/", sites.site_history, name="site_history"),
    path("surveys/", sites.site_surveys, name="site_surveys"),
    path("surveys/new/", surveys.add_survey, name="add_survey"),
    path("roadside/", roadside.start, name="start_roadside"),
    path("upload/", sending.upload_new_survey, name="upload_new_survey"),
    path("upload/log/", sending.upload_new_survey, LOG, name="log_new_survey"),
    path("runs/upload/", sending.upload_new_survey, RUNS, name="runs_new_survey"),
    path("homes/new/", homes.add, name="add_home"),
    path("measures/new/", measures.add, name="add_measure"),
]
survey = [
    path("", surveys.survey, name="survey"),
    path("vehicles/", review.vehicles, name="survey_vehicles"),
    path("history/", review.history, name="survey_history"),
    path("watched/", watched.survey_watched, name="survey_watched"),
    path("watched/edit/", watched.edit_watched, name="edit_watched"),
    path("type/<slug:kind>/", grid.type_in, name="type_in"),
    path("edit/", surveys.edit_survey, name="edit_survey"),
    path("archive/", surveys.archive_survey, {"archived": True}, name="archive_survey"),
    path("restore/", surveys.archive_survey, {"archived": False}, name="restore_survey"),
    path("shift/clock/", shifts.shift, {"kind": "clock"}, name="shift_clock"),
    path("shift/levels/", shifts.shift, {"kind": "levels"}, name="shift_levels"),
    path("data.<sheet:ending>", passbys.export_survey, name="export_survey"),
    path("sessions/new/", sessions.add_session, name="add_session"),
    path("microphones/new/", microphones.add_microphone, name="add_microphone"),
    path("passbys/new/", passbys.add_passby, name="add_passby"),
    path("upload/", sending.upload_to_survey, name="upload_to_survey"),
    path("upload/log/", sending.upload_to_survey, LOG, name="log_to_survey"),
    path("runs/", runs.list_rows, OF_RUNS, name="survey_runs"),
    path("runs/type/", runs.type_in, name="type_runs"),
    path("runs/upload/", sending.upload_to_survey, RUNS, name="upload_runs"),
    path("runs.<sheet:ending>", runs.export, OF_RUNS, name="export_runs"),
    path("loudspeaker/", runs.list_rows, OF_SPEAKER, name="speaker_tests"),
    path("loudspeaker/upload/", sending.upload_to_survey, LOUDSPEAKER, name="upload_speaker_tests"),
    path("loudspeaker.<sheet:ending>", runs.export, OF_SPEAKER, name="export_speaker_tests"),
]
microphone = [
    path("edit/", microphones.edit_microphone, name="edit_microphone"),
    path("remove/", microphones.remove_microphone, name="remove_microphone"),
    path("reference/", microphones.make_reference, name="make_reference"),
]
upload = [
    path("", uploads.preview, name="upload"),
    path("import/", uploads.import_upload, name="import_upload"),
    path("another-site/", sending.another_site, name="another_site"),
    path("discard/", uploads.discard_upload, name="discard_upload"),
    path("undo/", uploads.withdraw_upload, {"withdrawn": True}, name="undo_upload"),
    path("restore/", uploads.withdraw_upload, {"withdrawn": False}, name="restore_upload"),
    path("original/", uploads.original, name="original_upload"),
    path("bad-rows.csv", uploads.rejected_rows, name="rejected_rows"),
]

urlpatterns = [
    path("jurisdictions/<slug:slug>/", include(jurisdiction)),
    path("sites/<uuid:pk>/", include(site)),
    path("surveys/<uuid:pk>/", include(survey)),
    path("microphones/<int:pk>/", include(microphone)),
    path("sessions/<uuid:pk>/edit/", sessions.edit_session, name="edit_session"),
    path("sessions/<uuid:pk>/delete/", sessions.delete_session, {"deleted": True}, name="delete_session"),
    path("sessions/<uuid:pk>/restore/", sessions.delete_session, {"deleted": False}, name="restore_session"),
    path("instruments/<uuid:pk>/edit/", instruments.edit_instrument, name="edit_instrument"),
    path("changes/<int:pk>/undo/", review.undo_change, name="undo_change"),
    path("shifts/<int:pk>/undo/", shifts.undo, name="undo_shift"),
    path("uploads/<uuid:uuid>/", include(upload)),
    path("", include("surveys.recordings.transfers.urls")),
    path("jobs/<uuid:pk>/", jobs.job_page, name="job"),
    path("jobs/<uuid:pk>/progress/", jobs.job_progress, name="job_progress"),
    path("jobs/<uuid:pk>/file/", jobs.job_file, name="job_file"),
    path("roadside/", roadside.home, name="roadside_home"),
    path("roadside/worker.js", roadside.worker, name="roadside_worker"),
    path("roadside/<uuid:pk>/", roadside.screen, name="roadside"),
    path("roadside/<uuid:pk>/entries/", roadside.entries, name="roadside_entries"),
    path("homes/<uuid:pk>/edit/", homes.edit, name="edit_home"),
    path("homes/<uuid:pk>/remove/", homes.remove, name="remove_home"),
    path("measures/<uuid:pk>/edit/", measures.edit, name="edit_measure"),
    path("measures/<uuid:pk>/remove/", measures.remove, name="remove_measure"),
    path("runs/<int:pk>/edit/", runs.edit, OF_RUNS, name="edit_run"),
    path("runs/<int:pk>/delete/", runs.delete, {"deleted": True, **OF_RUNS}, name="delete_run"),
    path("runs/<int:pk>/restore/", runs.delete, {"deleted": False, **OF_RUNS}, name="restore_run"),
    path("loudspeaker/<int:pk>/edit/", runs.edit, OF_SPEAKER, name="edit_speaker_reading"),
    path("loudspeaker/<int:pk>/delete/", runs.delete, {"deleted": True, **OF_SPEAKER}, name="delete_speaker_reading"),
    path(
        "loudspeaker/<int:pk>/restore/", runs.delete, {"deleted": False, **OF_SPEAKER}, name="restore_speaker_reading"
    ),
    path("", include("surveys.recordings.clips.urls")),
    path("photos/<uuid:pk>.jpg", sites.photo, name="photo"),
]
