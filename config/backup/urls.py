from django.urls import path

from config.backup import views

urlpatterns = [
    path("jurisdictions/<slug:slug>/backup/", views.backup, name="backup"),
    path("jurisdictions/<slug:slug>/data.zip", views.download_data, name="download_data"),
    path("first-run/<str:token>/restore/", views.restore, name="restore_backup"),
]
