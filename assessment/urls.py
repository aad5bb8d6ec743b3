from django.urls import include, path

from assessment.dropoff import views as runs
from assessment.epa.baselines import views as baselines
from assessment.epa.guide import views as guide
from assessment.pages import first_run, log_start, site_exports, topics
from assessment.pages import site as sites
from assessment.pages.dashboard import views as dashboard
from assessment.pages.merging import views as merges
from assessment.pages.studies import views as studies
from assessment.recordings.page import recording_page
from assessment.recordings.second_listener import answer_second, finish_second, second_listener
from assessment.remedies import views as ordinances
from assessment.remedies.assumptions import edit_assumptions
from assessment.reports import memo_views, sharing
from assessment.reports import views as reports
from assessment.reports.town import views as town_reports

jurisdiction = [
    path("", dashboard.dashboard, name="dashboard"),
    path("sites.geojson", dashboard.geojson, name="geojson"),
    path("priorities/", dashboard.priorities, name="priorities"),
    path("patrols/", topics.patrols, name="patrols"),
    path("report/draft.pdf", town_reports.draft_pdf, name="town_draft"),
    path("report/", town_reports.reports, name="town_reports"),
    path("report/issue/", town_reports.issue, name="issue_town_report"),
    path("baselines/", baselines.baselines, name="baselines"),
    path("baselines/new/", baselines.build, name="build_baseline"),
    path("baselines/import/", baselines.import_file, name="import_baseline"),
    path("baselines/use-epa/", baselines.use_epa, name="use_epa_baseline"),
    path("ordinances/", ordinances.ordinances, name="ordinances"),
    path("ordinances/new/", ordinances.add, name="add_ordinance"),
    path("ordinances/published/<slug:key>/", ordinances.choose, name="choose_law"),
    path("reports/", reports.all_reports, name="reports"),
    path("studies/", studies.studies, name="studies"),
    path("studies/show/", studies.show_tools, {"shown": True}, name="show_specialist_tools"),
    path("studies/hide/", studies.show_tools, {"shown": False}, name="hide_specialist_tools"),
    path("studies/new/<slug:kind>/", studies.add, name="add_study"),
    path("tools/<slug:key>/", studies.tool, name="tool"),
    path("guide/", guide.guide, name="guide"),
    path("guide/plan/", topics.plan, name="plan"),
    path("measuring-guide.pdf", guide.paper, {"name": "measuring-guide"}, name="printed_guide"),
    path("field-sheet.pdf", guide.paper, {"name": "field-sheet"}, name="field_sheet"),
]
site = [
    path("", sites.site, name="site"),
    path("explore/<slug:key>/", topics.topic, name="topic"),
    path("explore/<slug:key>/report/", topics.report_part, name="report_part"),
    path("assumptions/", edit_assumptions, name="edit_assumptions"),
    path("merge/", merges.merge, name="merge_site"),
    path("results.<sheet:ending>", site_exports.export_results, name="export_results"),
    path("data.<sheet:ending>", site_exports.export_data, name="export_data"),
    path("reports/", reports.site_reports, name="site_reports"),
    path("reports/draft.pdf", reports.draft, name="draft_report"),
    path("reports/draft.docx", reports.draft_word, name="draft_word"),
    path("reports/draft.png", reports.draft_cover, name="draft_cover"),
    path("reports/issue/", reports.issue, name="issue_report"),
]
report = [
    path("", reports.report, name="report"),
    path("report.pdf", reports.report_file, name="report_file"),
    path("memo.docx", reports.report_word, name="report_word"),
    path("withdraw/", reports.withdraw, name="withdraw_report"),
    path("share/", sharing.share, {"shared": True}, name="share_report"),
    path("revoke/", sharing.share, {"shared": False}, name="revoke_link"),
]
baseline = [
    path("", baselines.baseline, name="baseline"),
    path("baseline.json", baselines.export, name="export_baseline"),
    path("use/", baselines.use, name="use_baseline"),
    path("remove/", baselines.remove, name="remove_baseline"),
]
ordinance = [
    path("", ordinances.ordinance, name="ordinance"),
    path("over.<sheet:ending>", ordinances.export, name="export_exceeding"),
    path("edit/", ordinances.edit, name="edit_ordinance"),
    path("remove/", ordinances.remove, name="remove_ordinance"),
]
study = [
    path("", studies.tab, name="study"),
    path("tabs/<slug:key>/", studies.tab, name="study_tab"),
    path("tabs/<slug:key>/keep/", studies.keep_tab, name="keep_study_tab"),
    path("edit/", studies.edit, name="edit_study"),
    path("archive/", studies.archive, {"archived": True}, name="archive_study"),
    path("restore/", studies.archive, {"archived": False}, name="restore_study"),
    path("reports/", studies.reports, name="study_reports"),
    path("reports/draft.pdf", studies.draft_pdf, name="study_draft"),
    path("reports/issue/", studies.issue, name="issue_study"),
    path("workbook.xlsx", studies.workbook, name="study_workbook"),
]

urlpatterns = [
    path("first-run/<str:token>/", first_run.first_run, name="first_run"),
    path("", include("assessment.logs.urls")),
    path("logs/<uuid:pk>/start/", log_start.correct_start, name="log_start"),
    path("example/", first_run.open_example, name="open_example"),
    path("jurisdictions/<slug:slug>/", include(jurisdiction)),
    path("sites/<uuid:pk>/", include(site)),
    path("merges/<int:pk>/undo/", merges.undo, name="undo_merge"),
    path("surveys/<uuid:pk>/runs/from-logs/", runs.from_logs, name="runs_from_logs"),
    path("surveys/<uuid:pk>/move/", merges.move, name="move_survey"),
    path("surveys/<uuid:pk>/memo/", memo_views.edit_memo, name="edit_memo"),
    path("reports/<uuid:pk>/", include(report)),
    path("studies/<uuid:pk>/", include(study)),
    path("baselines/<uuid:pk>/", include(baseline)),
    path("ordinances/<uuid:pk>/", include(ordinance)),
    path("recordings/<uuid:pk>/", recording_page, name="recording"),
    path("logs/<uuid:pk>/second-listener/", second_listener, name="second_listener"),
    path("logs/<uuid:pk>/second-listener/answer/", answer_second, name="answer_second"),
    path("logs/<uuid:pk>/second-listener/finish/", finish_second, name="finish_second"),
    path("shared/<slug:token>/clips/<uuid:pk>.mp3", sharing.shared_clip, name="shared_clip"),
    path("shared/<slug:token>/", sharing.shared_report, name="shared_report"),
    path("shared/<slug:token>/report.pdf", sharing.shared_report, {"as_pdf": True}, name="shared_report_file"),
]
