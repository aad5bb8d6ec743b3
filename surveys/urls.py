from django.urls import include, path, register_converter

from surveys.downloads import SpreadsheetFormat
from surveys.views import categories, passbys, sites, surveys, uploads

register_converter(SpreadsheetFormat, "sheet")

jurisdiction = [
    path("sites/new/", sites.add_site, name="add_site"),
    path("upload/", uploads.upload_new_site, name="upload_new_site"),
    path("templates/<slug:kind>.<sheet:ending>", uploads.template, name="template"),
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
    path("upload/", uploads.upload_new_survey, name="upload_new_survey"),
]
survey = [
    path("", surveys.survey, name="survey"),
    path("vehicles/", surveys.survey_vehicles, name="survey_vehicles"),
    path("edit/", surveys.edit_survey, name="edit_survey"),
    path("archive/", surveys.archive_survey, {"archived": True}, name="archive_survey"),
    path("restore/", surveys.archive_survey, {"archived": False}, name="restore_survey"),
    path("data.<sheet:ending>", surveys.export_survey, name="export_survey"),
    path("passbys/new/", passbys.add_passby, name="add_passby"),
    path("upload/", uploads.upload_to_survey, name="upload_to_survey"),
]
passby = [
    path("", passbys.edit_passby, name="edit_passby"),
    path("delete/", passbys.delete_passby, {"deleted": True}, name="delete_passby"),
    path("restore/", passbys.delete_passby, {"deleted": False}, name="restore_passby"),
]
upload = [
    path("", uploads.check_upload, name="upload"),
    path("import/", uploads.import_upload, name="import_upload"),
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
    path("passbys/<int:pk>/", include(passby)),
    path("uploads/<uuid:uuid>/", include(upload)),
    path("photos/<uuid:pk>.jpg", sites.photo, name="photo"),
]
