"""Sites as GeoJSON (RFC 7946), for the map and for a GIS. docs/reference/api.md lists the properties."""

from collections.abc import Sequence
from typing import Any

from assessment.models import Summary
from assessment.reports.town.entries import Entry
from assessment.reports.town.ranking import Ranking
from surveys.vocabulary.units import Units

FIGURES = ("vehicles", "defective", "estimated", "l50_dba", "gain_db", "gain_low_db", "gain_high_db")


def feature_collection(summaries: Sequence[Summary], ranking: Ranking, units: Units) -> dict[str, Any]:
    features = [_feature(ranking.entry(each, units)) for each in summaries]
    return {"type": "FeatureCollection", "features": features}


def _feature(entry: Entry) -> dict[str, Any]:
    summary = entry.summary
    site, finding = summary.site, summary.found if summary.finding else None
    placed = site.latitude is not None and site.longitude is not None
    metric = {"speed_limit_kmh": round(Units.METRIC.speed.shown(site.speed_limit_mph), 2)}
    return {
        "type": "Feature",
        "id": str(site.pk),
        "geometry": {"type": "Point", "coordinates": [site.longitude, site.latitude]} if placed else None,
        "properties": {
            **{name: getattr(site, name) for name in ("code", "name", "speed_limit_mph", "flow")},
            **(metric if entry.units is Units.METRIC else {}),
            "campaign": summary.campaign or None,
            "surveyed_on": summary.surveyed_on.isoformat() if summary.surveyed_on else None,
            **entry.values(),
            "finding": finding,
            "finding_label": finding.label if finding else None,
            "tone": finding.tone if finding else None,
            "tentative": summary.tentative,
            **{name: getattr(summary, name) for name in FIGURES},
            "need": summary.need or None,
            "path": site.get_absolute_url(),
        },
    }
