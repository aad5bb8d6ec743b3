"""Vehicles against a limit. A level at 25 ft is 6.02 dB above the same vehicle's at 50 ft."""

import pytest
from django.urls import reverse

from assessment.methods.counts import LevelCount
from assessment.methods.street.law import count_exceedances
from assessment.models import Ordinance
from assessment.published.laws import LAWS
from surveys.vocabulary.categories import BUILT_IN
from tests.assessment.evaluation.streets import NOW, nights, watch
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, fleet, form_values, import_file, page_text
from tests.yardsticks import brief, topic_page

TRAFFIC = [
    *fleet("CAR", unjudged=[70, 78, 78.1, 84.1]),
    *fleet("M/C", unjudged=[84, 84.1, 88.1]),
    *fleet("HT", unjudged=[92, 92.1, 96.1]),
]


def exceeding(law, speed_limit_mph, rows=TRAFFIC):
    counts = [LevelCount.of_readings(*row, 1) for row in rows]
    return count_exceedances(counts, LAWS[law].limit(speed_limit_mph, BUILT_IN), BUILT_IN)


def choose(client, town, law, **data):
    return client.post(reverse("choose_law", args=[town.slug, law]), data)


@pytest.mark.parametrize(
    ("law", "speed_limit_mph", "expected"),
    [
        ("washington", 35, {"CAR": 2, "M/C": 2, "HT": 2}),
        ("washington", 45, {"CAR": 2, "M/C": 2, "HT": 1}),  # only the trucks' zone has changed
        ("washington", 50, {"CAR": 1, "M/C": 1, "HT": 1}),
        ("denver", 25, {"CAR": 1, "M/C": 3, "HT": 1}),  # 82 dB at 25 ft, but 90 dB at 50 ft for trucks
        ("florida", 40, {"CAR": 0, "M/C": 1}),
        ("interstate", 25, {"HT": 2}),
    ],
)
def test_each_kind_has_its_own_zone_and_distance_or_is_not_counted(law, speed_limit_mph, expected):
    assert {code: share.count for code, share in exceeding(law, speed_limit_mph).by_category.items()} == expected


@pytest.mark.parametrize(("law", "certain", "depending"), [("washington", 1, 2), ("florida", 0, 3)])
def test_an_unknown_kind_is_certain_only_above_the_limit_of_every_kind(law, certain, depending):
    over = exceeding(law, 25, fleet("unclassified", unjudged=[70, 79, 85, 93]))
    assert (over.certain, over.depending_on_kind) == (certain, depending)


def test_one_press_chooses_a_law_and_the_result_the_list_and_the_explorer_follow_it(signed_in, admin, town, site):
    import_file(site, as_csv(TRAFFIC))
    chief, address = signed_in(admin), reverse("topic", args=[site.pk, "law"])
    assert brief(site, "law") == ""
    assert reverse("choose_law", args=[town.slug, "denver"]) in chief.get(address).text
    assert choose(chief, town, "washington", next=address).url == address
    assert has_facts(page_text(chief.get(site.get_absolute_url())), "6 of the 10", "exceeded", "Washington")
    assert "is current" in brief(site, "law")
    assert choose(chief, town, "denver", next="//elsewhere.example/").url == reverse("ordinances", args=[town.slug])
    assert has_facts(page_text(chief.get(site.get_absolute_url())), "5 of the 10", "exceeded", "Denver")
    assert "5 recorded passbys exceed" in page_text(chief.get(town.ordinances.get().get_absolute_url()))
    tried = form_values(chief.get(reverse("topic", args=[site.pk, "limit"])))
    assert (tried["limit-CAR"], tried["limit-HT"], tried["distance_ft"]) == (82, 96.02, "25")


def test_a_published_law_never_replaces_an_entered_one_but_can_be_replaced_by_one(signed_in, admin, town):
    chief, address = signed_in(admin), reverse("add_ordinance", args=[town.slug])
    choose(chief, town, "denver")
    opened = chief.get(address)
    replace = {name: "on" for name in opened.context["form"].fields if name.startswith("replace")}
    chief.post(address, form_values(opened, title="Code 9", level_dba=75, **replace))
    choose(chief, town, "florida")
    assert list(Ordinance.objects.values_list("title", "published", "level_dba")) == [("Code 9", "", 75)]


def test_a_towns_own_ordinance_gives_an_unreviewed_log_what_is_certain_and_what_is_not(browse, town, site):
    town.ordinances.create(title="Code 9", level_dba=80, by_category={"HT": 88})
    import_log(site, log_csv(humps([70, 80, 85, 86, 90])))
    assert has_facts(brief(site, "law"), "1 loud event exceeded", "Code 9", "2 may")
    assert "siren" in topic_page(browse, site, "law")


def test_a_camera_gives_a_least_count_if_the_limit_is_below_what_it_records(town, site):
    import_file(site, as_csv(fleet("CAR", unjudged=[85, 88, 91])), selection="loud only")
    town.ordinances.create(title="Code 9", level_dba=80)
    assert brief(site, "law").startswith("At least 3 vehicles exceeded")
    town.ordinances.update(level_dba=86)
    assert brief(site, "law").startswith("2 vehicles exceeded")


def test_unfit_readings_are_set_against_no_yardstick(town, site):
    town.ordinances.create(title="Code 9", level_dba=60)
    site.homes.create(name="12 Elm Street", distance_ft=50)
    import_file(site, as_csv(fleet("CAR", normal=range(55, 95))), response="slow")
    assert [brief(site, key) for key in ("law", "home", "streets")] == ["", "", ""]


def test_quiet_vehicles_outside_the_time_watched_are_in_no_hourly_rate(browse, site):
    def tried():
        form = form_values(browse.get(reverse("topic", args=[site.pk, "limit"])), set=1, level_dba=70)
        return topic_page(browse, site, "limit", **form)

    watch(site, nights(NOW, 1, cars=6))
    assert has_facts(tried(), "6 of the 91", "2.0 an hour")  # in 3 hours
    import_file(site, as_csv(fleet("CAR", unjudged=[61, 62, 63, 72] * 30)), campaign="2026")
    text = tried()
    assert (has_facts(text, "36 of the 211"), "12.0 an hour" in text) == (True, False)
