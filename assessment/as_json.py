"""A result as plain data. Scripts depend on these keys: docs/commands.md lists them."""

from dataclasses import asdict
from typing import Any

from assessment.methods import METHOD_VERSION
from assessment.methods.bands import Placement
from assessment.methods.groups import Group
from assessment.methods.obstacles import Conclusion
from assessment.result import Result
from assessment.wording.findings import finding_of, headline
from assessment.wording.phrases import group_name


def result_json(result: Result) -> dict[str, Any]:
    assessment = result.assessment
    every, exhaust, driving = assessment.overall.every, assessment.exhaust_gain, assessment.lead.driving
    return {
        "site": result.site,
        "campaign": result.campaign or None,
        "method_version": METHOD_VERSION,
        "speed_limit_mph": assessment.speed_limit_mph,
        "zone": assessment.zone,
        "flow": assessment.flow,
        "finding": finding_of(assessment),
        "headline": headline(assessment),
        "lead_group": assessment.lead.code,
        "overall": {
            "n": every.n,
            "l50": every.l50,
            "lave": every.lave,
            "n_missed": sum(sample.missed for sample in result.samples),
            "n_excluded": sum(n for sample in result.samples for _, n in sample.exclusions),
            "n_trucks": assessment.trucks,
        },
        "gains": {
            "exhaust_db": exhaust.gain_db if exhaust else None,
            "driving_db": driving.gain_db if driving else None,
            "total_db": assessment.total_gain_db,
        },
        "groups": {
            code: {"name": group_name(code, assessment.catalogue), **_group_json(group)}
            for code, group in assessment.groups.items()
        },
        "surveys": [
            {
                "name": s.name,
                "n": s.n,
                "distance_ft": s.record.distance_ft,
                "correction_db": s.record.correction_db,
            }
            for s in result.samples
        ],
        "left_out": [{"name": s.name, "n": s.n, "differs_in": why} for s, why in assessment.pool.left_out],
    }


def _group_json(group: Group) -> dict[str, Any]:
    every = group.levels.every
    return {
        "n": every.n,
        "l50": every.l50,
        "lave": every.lave,
        **asdict(group.worksheet),
        "share_dm": group.share_dm,
        "baseline": group.baseline.group if group.baseline else None,
        **_placement_json("dm", group.dm_placement),
        **_placement_json("all", group.all_placement),
        "extrapolated": group.extrapolated,
        "indicative": group.indicative,
        "verdict": group.verdict,
        "no_verdict_because": group.withheld(Conclusion.VERDICT),
        "driving_gain_db": group.driving.gain_db if group.driving else None,
    }


def _placement_json(prefix: str, placement: Placement | None) -> dict[str, Any]:
    keys = {
        "position": "position",
        "near_edge": "near_edge",
        "band_low": "band_low_db",
        "band_high": "band_high_db",
    }
    return {f"{prefix}_{key}": getattr(placement, name, None) for key, name in keys.items()}
