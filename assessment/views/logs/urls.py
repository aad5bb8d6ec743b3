from django.urls import include, path

from assessment.views.logs import importing, levels, matching, review

draft = [
    path("", importing.check, name="check_log"),
    path("import/", importing.import_log, name="import_log"),
    path("as-vehicles/", importing.read_as_vehicles, name="read_as_vehicles"),
]
log = [
    path("", levels.levels, name="log"),
    path("trace.json", levels.window, name="log_trace"),
    path("hours.<sheet:ending>", levels.export_hours, name="export_hours"),
    path("levels.pdf", levels.pdf, name="log_pdf"),
    path("start/", levels.correct_start, name="log_start"),
    path("peaks/", review.review, name="review_log"),
    path("peaks/decide/", review.decide, name="decide_peak"),
    path("peaks/accept/", review.accept_rest, name="accept_peaks"),
    path("peaks/clear/", review.clear, name="clear_review"),
    path("taps/", matching.match, name="match_log"),
    path("taps/undo/", matching.unmatch, name="unmatch_log"),
]

urlpatterns = [
    path("uploads/<uuid:uuid>/log/", include(draft)),
    path("logs/<uuid:pk>/", include(log)),
]
