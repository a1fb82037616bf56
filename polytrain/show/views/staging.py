"""A staging study as figures and tables."""

from collections.abc import Iterator
from functools import partial

from polytrain import quantities as q
from polytrain.notices import Message
from polytrain.show.charts import staging
from polytrain.show.charts.chart import Axis
from polytrain.show.sheet import Field, Figure, Sheet, record_sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import life, run
from polytrain.studies.sizing.staging import Option, Staging
from polytrain.studies.sizing.staging.option import counted

_OPTIONS: list[Field] = [
    ("Gas power", "power", q.POWER),
    ("Shaft power", "shaft_power", q.POWER),
    ("Saving", "saving", q.SHARE),
    ("Isothermal eff.", "isothermal_efficiency", q.SHARE),
    ("Hottest", "hottest_discharge", q.TEMPERATURE),
    ("Impellers", "impellers", None),
]
_COOLING: list[Field] = [
    ("Cooler duty", "cooler_duty", q.POWER),
    ("UA", "ua", q.CONDUCTANCE),
    ("Area", "area", q.AREA),
    ("Water", "water_flow", q.MASS_FLOW),
    ("Condensate", "condensate", q.MASS_FLOW),
    ("Yearly cost", "yearly_cost", None),
]
_SECTIONS: list[Field] = [
    ("Suction", "suction_pressure", q.PRESSURE),
    ("Inlet", "suction_temperature", q.TEMPERATURE),
    ("Flow", "volume_flow", q.VOLUME_FLOW),
    ("Ratio", "pressure_ratio", q.RATIO),
    ("Outlet", "discharge_temperature", q.TEMPERATURE),
    ("Head", "polytropic_head", q.SPECIFIC_ENERGY),
    ("Power", "power", q.POWER),
    ("Impellers", "impellers", None),
    ("Cooler", "cooler_duty", q.POWER),
    ("UA", "ua", q.CONDUCTANCE),
]
_TRADE: list[Field] = [
    ("Approach", "approach", q.TEMPERATURE_DIFFERENCE),
    ("UA", "ua", q.CONDUCTANCE),
    ("Area", "area", q.AREA),
    ("Total drop", "pressure_drop", q.PRESSURE_DIFFERENCE),
    ("Gas power", "power", q.POWER),
    ("At same drop", "power_at_same_drop", q.POWER),
    ("Hottest", "hottest_discharge", q.TEMPERATURE),
    ("Yearly cost", "yearly_cost", None),
    ("Limits", lambda trade: "met" if trade.meets_limits else "broken", None),
]
_WORTH: list[Field] = [
    ("Cooler", "cooler", None),
    ("Power per K", "power_per_kelvin", q.POWER),
    ("Power per kPa", lambda worth: 1e3 * worth.power_per_pascal, q.POWER),
    ("Drop that undoes 1 K", "drop_per_kelvin", q.PRESSURE_DIFFERENCE),
]


@registered_view.register
def view(study: Staging) -> View:
    return View(
        "Staging",
        study.duty.title,
        _headline(study),
        study.warnings,
        list(_sheets(study)),
        {"Duty": study.duty, "Case": study.flowsheet},
        partial(_exhibits, study),
        reason=Message("Why {count}: {why}", count=study.recommended.sections, why=study.reason),
    )


def _headline(study: Staging) -> list[Figure]:
    """The recommended count, the figures of the selected one, and what the rules of thumb say."""
    option, guides = study.selected, study.guides
    figures = [Figure("Recommended sections", study.recommended.sections)]
    if option is not study.recommended:
        figures.append(Figure("Selected sections", option.sections))
    if study.life is not None:
        return figures + life.headline(study.life, study.life.option(option.sections))
    values: list[tuple[str, float | str | None, q.Quantity | None]] = [
        ("Pressure ratios", _ratios(option), None),
        ("Gas power", option.power, q.POWER),
        ("Shaft power", option.shaft_power, q.POWER),
        ("Saving against no cooling", option.saving, q.SHARE),
        ("Isothermal efficiency", option.isothermal_efficiency, q.SHARE),
        ("Hottest discharge", option.hottest_discharge, q.TEMPERATURE),
        ("Yearly cost", option.yearly_cost, None),
    ]
    if guides is not None:
        usual = guides.usual_sections and " to ".join(map(str, dict.fromkeys(guides.usual_sections)))
        values += [
            ("Sections usual for air (Zhong)", usual or None, None),
            ("Highest tip speed", guides.tip_speed, q.VELOCITY),
            ("Ratio of one impeller (Naumov)", guides.stage_ratio, q.RATIO),
        ]
    return figures + [
        Figure(label, value, quantity) for label, value, quantity in values if value is not None
    ]


def _ratios(option: Option) -> str:
    return "  ".join(f"{ratio:.3f}" for ratio in option.pressure_ratios)


def _sheets(study: Staging) -> Iterator[Sheet]:
    """The options side by side, then the selected one's sections and the trade in its coolers."""

    def verdict(option: Option) -> str:
        if option is study.recommended:
            return "recommended"
        return "breaks a limit" if option.broken_limits else ""

    count: Field = ("Sections", "sections", None)
    if study.life is not None:
        yield from life.sheets(study.life, study.life.option(study.selected.sections))
    title = "Options" if study.life is None else "Options at the duty's own approach and drop"
    yield record_sheet(title, study.options, [count, *_OPTIONS, ("Verdict", verdict, None)])
    yield record_sheet("Cooling and cost", study.options, [count, *_COOLING])
    ratios: list[Field] = [
        (str(index + 1), lambda o, i=index: o.pressure_ratios[i] if i < o.sections else None, q.RATIO)
        for index in range(study.options[-1].sections)
    ]
    yield record_sheet("Pressure ratio of each section", study.options, [count, *ratios])
    broken = [(option.sections, text) for option in study.options for text in option.broken_limits]
    if broken:
        fields: list[Field] = [("Sections", lambda row: row[0], None), ("Limit", lambda row: row[1], None)]
        yield record_sheet("Broken limits", broken, fields)
    details = study.selected.details
    name: Field = ("Section", lambda section: f"K{details.index(section) + 1}", None)
    yield record_sheet(f"The option with {counted(len(details), 'section')}", details, [name, *_SECTIONS])
    if study.approach_trade:
        yield record_sheet("Approach against size, with drop in step with UA", study.approach_trade, _TRADE)
    if study.cooler_worth:
        yield record_sheet("Worth of cooling and of pressure drop", study.cooler_worth, _WORTH)


def _exhibits(study: Staging) -> Iterator[Exhibit]:
    topic = "Numbers of sections compared"
    if study.life is not None:
        yield from life.exhibits(study.life)
        topic += ", at the duty's own approach and drop"
    for key, axis in (
        ("shaft_power", Axis("Shaft power", q.POWER, from_zero=True)),
        ("ua", Axis("UA of all coolers", q.CONDUCTANCE, from_zero=True)),
        ("yearly_cost", Axis("Yearly cost [currency of the prices]", kind="plain", from_zero=True)),
    ):
        if any(getattr(option, key) for option in study.options) and not (
            study.life and key == "yearly_cost"
        ):
            title = axis.name.partition(" [")[0]
            yield Exhibit(f"options.{key}", topic, title, partial(staging.options_chart, study, key, axis))
    yield Exhibit(
        "options.temperature", topic, "Hottest discharge", partial(staging.temperatures_chart, study)
    )
    if study.approach_trade:
        yield Exhibit("approach", topic, "Cooler approach against size", partial(staging.trade_chart, study))
    result = (study.selected if study.life is None else study.life.option(study.selected.sections)).result
    yield from (exhibit for exhibit in run.result_exhibits(result) if exhibit.key != "losses")
