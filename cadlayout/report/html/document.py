"""Puts the page together. The template escapes all text; no user's text reaches a style or a script."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

from jinja2 import Environment, PackageLoader, StrictUndefined

from cadlayout.model import Outcome
from cadlayout.report.extent import is_diagram
from cadlayout.report.html.charts import convergence_charts, gantt_chart, intensity_chart
from cadlayout.report.html.drawing import MOST_FLOWS, Drawing
from cadlayout.report.html.sheet import Sheet
from cadlayout.report.html.tables import Table, number, rows, with_units, words
from cadlayout.report.html.travel import Travel, by_product, travel_of, vehicle_figures


@dataclass(frozen=True)
class _View:
    name: str
    outcome: Outcome

    @cached_property
    def travel(self) -> Travel:
        return travel_of(self.outcome)


def page(outcome: Outcome) -> str:
    before = _before(outcome)
    results = [_View("As drawn" if outcome.command == "check" else "Result", outcome)]
    results += [_View(f"Alternative {rank}", other) for rank, other in enumerate(outcome.alternatives, 2)]
    views = [before, *results] if before else results
    costed = views if outcome.baseline else results
    drawing = Drawing(
        Sheet([view.outcome for view in views]),
        max((flow.trips for view in views for flow in view.travel.flows), default=0),
        max((aisle.load for view in views for aisle in view.outcome.layout.aisles), default=0),
    )
    plans = [drawing.layers(view.outcome, view.travel.flows) for view in views]
    inputs = outcome.project._inputs
    text = (
        _environment()
        .get_template("page.html")
        .render(
            outcome=outcome,
            subject=(inputs[0].parent.name if inputs[0].suffix == ".toml" else inputs[0].stem)
            if inputs
            else "",
            views=views,
            first=len(views) - len(results),
            costed=costed,
            drawing=drawing,
            plans=plans,
            layers=[name for name in plans[0] if any(plan[name] for plan in plans)],
            is_diagram=is_diagram(outcome),
            most_flows=MOST_FLOWS,
            tables=_tables(costed, outcome.baseline),
            headlines=[_headlines(view, before) for view in views],
            intensities=[
                intensity_chart(view.travel, before.travel if before and view is not before else None)
                for view in views
            ],
            gantts=[gantt_chart(view.outcome) for view in views],
            convergence=convergence_charts(outcome._traces),
        )
    )
    # A damaged drawing can leave half a character in a name.
    return text.encode("utf-8", "replace").decode()


@cache
def _environment() -> Environment:
    loader = PackageLoader(__package__, "assets")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = number
    return environment


def _before(outcome: Outcome) -> _View | None:
    """A drawing that could not be costed is still shown, if machines have moved."""
    if outcome.baseline:
        return _View("As drawn", outcome.baseline)
    if not outcome.moves:
        return None
    drawn = replace(outcome, layout=outcome.project.layout, terms={}, metrics={}, violations=())
    return _View("As drawn", drawn)


def _is_comparable(outcome: Outcome, baseline: Outcome | None) -> bool:
    """An invalid layout may be cheap only because it is incomplete."""
    return baseline is not None and baseline is not outcome and baseline.valid and outcome.valid


def _tables(views: list[_View], baseline: Outcome | None) -> list[Table]:
    outcomes = [view.outcome for view in views]
    compared = [_is_comparable(each, baseline) for each in outcomes]
    costs = [
        {**{words(key): value for key, value in each.terms.items()}, "Total": each.cost} if each.terms else {}
        for each in outcomes
    ]
    products = [
        dict(sorted(by_product(view.outcome, view.travel).items(), key=lambda part: -part[1]))
        for view in views
    ]
    vehicles = [vehicle_figures(view.outcome, view.travel) for view in views]
    figures = [{**with_units(each.metrics), "Violations": len(each.violations)} for each in outcomes]
    product_title = "Metres carried" if outcomes[-1].layout.schedule else "Travel cost"
    tables = [
        Table("Cost by term", rows(costs, compared), True),
        Table("Vehicles, per period", rows(vehicles, compared), False, "Waiting and queues are not counted."),
        Table(f"{product_title} by product", rows(products, compared), True),
        Table("Figures", rows(figures, compared), False),
    ]
    return [table for table in tables if table.rows]


def _headlines(view: _View, before: _View | None) -> list[tuple[str, str]]:
    """The few figures that a decision rests on, each with what it is."""
    outcome, found = view.outcome, []
    if outcome.terms:
        found.append((number(outcome.cost), "cost"))
    if before and _is_comparable(outcome, before.outcome) and before.outcome.cost > 0:
        change = outcome.cost / before.outcome.cost - 1
        found.append((f"{abs(change):.1%}", f"{'more' if change > 0 else 'less'} than as drawn"))
        old, new = (vehicle_figures(each.outcome, each.travel).get("Money") for each in (before, view))
        if old is not None and new is not None:
            found.append((number(abs(old - new)), f"{'more' if new > old else 'less'} money per period"))
    if count := len(outcome.moves):
        found.append((number(count), f"machine{'s' * (count > 1)} to move"))
    if outcome.valid and outcome.lower_bound == outcome.cost:
        found.append(("Optimal", "proved"))
    elif outcome.valid and outcome.lower_bound:
        gap = max(outcome.cost / outcome.lower_bound - 1, 0)
        found.append((f"{gap:.1%}", f"proved gap, to the lower bound {number(outcome.lower_bound)}"))
    return found
