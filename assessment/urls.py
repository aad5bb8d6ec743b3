from django.urls import include, path

from assessment.views import dashboard, first_run, guide, reports, sites

jurisdiction = [
    path("", dashboard.dashboard, name="dashboard"),
    path("chart.svg", dashboard.dashboard_chart, name="dashboard_chart"),
    path("reports/", reports.all_reports, name="reports"),
    path("guide/", guide.guide, name="guide"),
    path("measuring-guide.pdf", guide.paper, {"name": "measuring-guide"}, name="printed_guide"),
    path("field-sheet.pdf", guide.paper, {"name": "field-sheet"}, name="field_sheet"),
]
site = [
    path("", sites.site, name="site"),
    path("charts/<slug:key>.svg", sites.chart, name="site_chart"),
    path("results.<sheet:ending>", sites.export_results, name="export_results"),
    path("data.<sheet:ending>", sites.export_data, name="export_data"),
    path("reports/", reports.site_reports, name="site_reports"),
    path("reports/draft.pdf", reports.draft, name="draft_report"),
    path("reports/draft.png", reports.draft_cover, name="draft_cover"),
    path("reports/issue/", reports.issue, name="issue_report"),
]

urlpatterns = [
    path("first-run/<str:token>/", first_run.first_run, name="first_run"),
    path("example/", first_run.open_example, name="open_example"),
    path("jurisdictions/<slug:slug>/", include(jurisdiction)),
    path("sites/<uuid:pk>/", include(site)),
    path("reports/<uuid:pk>/", reports.report, name="report"),
    path("reports/<uuid:pk>/report.pdf", reports.report_file, name="report_file"),
]
