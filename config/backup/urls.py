from django.urls import path

from config.backup import views

urlpatterns = [path("jurisdictions/<slug:slug>/data.zip", views.download_data, name="download_data")]
