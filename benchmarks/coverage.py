"""How often the 95% intervals hold the truth. Run `python -m benchmarks.coverage`.

Each EPA site is a population whose own values are the truth, and surveys are simulated from it.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from assessment.methods.epa import Assessment
from assessment.methods.resampling import Interval
from assessment.methods.site_intervals import site_intervals
from assessment.published import epa
from benchmarks.simulation import Counts, assessed, heading, options, percent, row, survey

SIZES = (100, 300, 1000)
# For both differences, from 300 cars up: coverage in percent, and the median width of D/M - NON in dB.
TARGET_MEAN, TARGET_WORST = 93, 90
TARGET_WIDTHS_DB = {300: 9, 1000: 6}

# For each survey that had an interval: whether it held the truth, whether it lay wholly above it, and its width.
Trials = list[tuple[bool, bool, float]]


def values(site: Assessment, group: str | None) -> dict[str, float | None]:
    """Of one group, or of the site's whole traffic."""
    if group:
        sheet = site.groups[group].worksheet
        return {
            name: getattr(sheet, name) for name in ("dm_minus_non", "all_minus_non", "l50_non", "lave_dm", "lave_non")
        }
    return {
        "l50": site.overall.every.l50,
        "lave": site.overall.every.lave,
        "exhaust_gain": site.exhaust_gain.gain_db if site.exhaust_gain else None,
        "driving_gain": site.lead.driving.gain_db if site.lead.driving else None,
        "total_gain": site.total_gain_db,
    }


def study_site(
    population: Counts, speed_limit_mph: float, group: str | None, n: int, trials: int, random: np.random.Generator
) -> dict[str, Trials]:
    truths = values(assessed(population, speed_limit_mph), group)
    found: dict[str, Trials] = {name: [] for name, truth in truths.items() if truth is not None}
    for _ in range(trials):
        site = site_intervals(assessed(survey(population, n, random), speed_limit_mph))
        for name, truth in truths.items():
            interval: Interval | None = getattr(site.groups[group] if group else site, name)
            if truth is not None and interval is not None:
                found[name].append((truth in interval, interval.low > truth, interval.width))
    return found


def report(group: str | None, n: int, name: str, sites: Mapping[str, Trials], trials: int) -> None:
    covered = {code: percent(held for held, _, _ in found) for code, found in sites.items() if found}
    mean, worst = np.mean(list(covered.values())), min(covered, key=lambda code: covered[code])
    widths = [width for found in sites.values() for _, _, width in found]
    high = f"{percent(above for found in sites.values() for _, above, _ in found):.1f}%"
    target = ""
    if name.endswith("minus_non") and n in TARGET_WIDTHS_DB:
        missed = {
            "mean": mean < TARGET_MEAN,
            "worst": covered[worst] < TARGET_WORST,
            "width": name == "dm_minus_non" and np.median(widths) > TARGET_WIDTHS_DB[n],
        }
        target = ", ".join(f"{what} MISSED" for what in missed if missed[what]) or "met"
    given = f"{len(widths) / (trials * len(covered)):.0%}"
    worst_site = f"{covered[worst]:.1f}% ({worst})"
    row(group or "All", f"{n:,}", name, f"{mean:.1f}%", worst_site, high, f"{np.median(widths):.1f}", given, target)


def main() -> None:
    chosen = options(__doc__, trials=500)
    random = np.random.default_rng(chosen.seed)
    columns = (
        "Vehicles",
        "Size",
        "Measure",
        "Mean",
        "Worst site",
        "Too high",
        "Median width, dB",
        "Had an interval",
        "Target",
    )
    heading(f"Coverage in {chosen.trials} simulated surveys of each site", *columns)
    for group in ("8&6", "IMP", None):
        for n in SIZES:
            results: dict[str, dict[str, Trials]] = defaultdict(dict)
            for site in epa.sites():
                population = [count for count in site.counts if group in (None, count.category)]
                for name, found in study_site(
                    population, site.speed_limit_mph, group, n, chosen.trials, random
                ).items():
                    results[name][site.code] = found
            for name, sites in results.items():
                report(group, n, name, sites, chosen.trials)


if __name__ == "__main__":
    main()
