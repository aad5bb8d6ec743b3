"""The rates of single vehicles. They never stand in for those of the traffic stream."""

from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.dropoff.wording import PER_DOUBLING, between, cover_name, falls, mean_cell
from assessment.methods.dropoff import MicrophonePair, VehicleRates
from assessment.methods.dropoff.calculator import HIGH_RECEIVER_FT
from assessment.methods.emission.vocabulary import Ground, VehicleClass
from assessment.published import calveno_dropoff, kentucky
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

NONE_HEARD = "No vehicle was measured at two distances over the same ground."


def _name(pair: MicrophonePair, units: Units) -> str:
    heights = " to ".join(dict.fromkeys(units.length(feet) for feet in (pair.near_height_ft, pair.far_height_ft)))
    ground = f", over {cover_name(pair.ground)}" * bool(pair.ground)
    return f"{between(pair.near_ft, pair.far_ft, units)}, {heights} high{ground}"


def _published_from(pair: MicrophonePair) -> int | None:
    """25 or 50, if the pair stands as the published ones did: low, from there to twice as far."""
    low = max(pair.near_height_ft, pair.far_height_ft) < HIGH_RECEIVER_FT - 1
    return next((feet for feet in (25, 50) if low and abs(pair.near_ft - feet) + abs(pair.far_ft - 2 * feet) < 4), None)


def vehicles_answer(rates: VehicleRates, units: Units) -> str:
    if not rates.steps:
        return NONE_HEARD
    most = max(rates.steps, key=lambda each: each.mean.n)
    return (
        f"A single vehicle’s maximum {falls(most.mean.db_per_doubling)}, on average over "
        f"{count_of(most.mean.n, 'vehicle')} from {_name(most.pair, units)}."
    )


def vehicles_section(rates: VehicleRates, units: Units) -> Section:
    question, published = "How fast does one vehicle’s noise fall?", kentucky.rates()
    if not rates.steps:
        how = "Upload a file of passbys that has a column of levels for each distance."
        return Section(question, NONE_HEARD, [how])
    pairs: list[Row] = []
    classes: list[Row] = []
    speeds: list[Row] = []
    for each in rates.steps:
        name, ground, from_ft = _name(each.pair, units), each.pair.ground, _published_from(each.pair)
        test_car = {mph: rate for (cover, mph), rate in published.test_car.items() if cover == ground and from_ft == 25}
        traffic = {
            kind: rate for (road, kind), rate in published.single_vehicle.items() if road == "all" and from_ft == 50
        }
        calveno = calveno_dropoff.single_vehicle(Ground.of(ground), from_ft)
        theirs = Number(test_car.get(None, traffic.get(VehicleClass.AUTOMOBILE))), Number(calveno)
        pairs.append([name, Number(each.mean.n, 0), mean_cell(each.mean), *theirs])
        classes += [
            [name, VehicleClass(kind).label, Number(mean.n, 0), mean_cell(mean), Number(traffic.get(kind))]
            for kind, mean in each.by_group.items()
        ]
        speeds += [
            [name, units.speed(mph, 0), Number(mean.n, 0), mean_cell(mean), Number(test_car.get(mph))]
            for mph, mean in each.by_speed.items()
        ]
    measured = ["Vehicles", "Rate (95% interval)"]
    tables = [
        Table(f"Single vehicles, {PER_DOUBLING}", ["Microphones", *measured, "Kentucky’s cars", "Calveno"], pairs),
        Table("Single vehicles by class", ["Microphones", "Class", *measured, "Kentucky"], classes),
        Table("Single vehicles by speed", ["Microphones", "Speed, about", *measured, "Kentucky’s test car"], speeds),
    ]
    left_out = [
        f"{count_of(n, 'vehicle')} {why} gave no rate."
        for n, why in (
            (rates.rejected, "with a fault or an unclear peak"),
            (rates.unpaired, "without usable levels at two distances"),
        )
        if n
    ]
    return Section(
        question,
        vehicles_answer(rates, units),
        [
            "These rates are for one vehicle’s maximum. The noise of the whole traffic stream falls more slowly.",
            " ".join(left_out),
        ],
        tables=[table for table in tables if table.rows],
        method="Each microphone is paired with the next nearer one of the closest height, as in Calveno. A published "
        "rate is shown only if your microphones stood where that study’s did.",
    )
