from assessment.models.reports import Report, ReportPart
from assessment.models.standards import LocalBaseline, Ordinance
from assessment.models.studies import Study
from assessment.models.summaries import Summary

__all__ = ["LocalBaseline", "Ordinance", "Report", "ReportPart", "Study", "Summary"]
