"""Commands of the TLD analysis."""

import functools
import io
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from advisor.analysis import formulas
from advisor.analysis.limit import find_limit
from advisor.analysis.methods import DEFAULTS
from advisor.analysis.methods import analyze as analyze_model
from advisor.analysis.monte_carlo import Interrupted
from advisor.analysis.settings import METHODS, REPAIRS, Result, Settings
from advisor.analysis.sweep import sweep as sweep_model
from advisor.cli.options import hours_option, output_option, report_options, write_output, write_page
from advisor.console import (
    EXIT_INTERRUPTED,
    EXIT_NO_GO,
    Decorator,
    Number,
    json_option,
    model_argument,
    say,
    say_json,
)
from advisor.files.export import write_csv
from advisor.files.typed import typed_hours
from advisor.model import load_model
from advisor.progress import progress_bar
from advisor.units import show_rate

_st_option = hours_option("--st", "The ST interval. Default: the model's limit.")
_lt_option = hours_option("--lt", "The LT interval. Default: the model's limit.")
_scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Spread the sweep over this Dask cluster."
)


def _has_settings(precision: float = DEFAULTS.precision) -> Decorator:
    """Hands these options, and any --st and --lt, to the command as `settings`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shown = functools.partial(click.option, show_default=True)

        @shown("--method", type=click.Choice(METHODS), default=DEFAULTS.method)
        @shown("--order", default=DEFAULTS.order, help="markov: how many faults at once.")
        @shown("--full-up-term", is_flag=True, help="markov: add two failures within one flight.")
        @shown(
            "--uncovered",
            default=0.0,
            metavar="X",
            help="This share of ST and LT faults joins the base rate.",
        )
        @shown(
            "--repair",
            type=click.Choice(REPAIRS),
            default=DEFAULTS.repair,
            help="monte-carlo: at a deadline.",
        )
        @shown(
            "--lifetime", default=DEFAULTS.lifetime, metavar="H", help="monte-carlo, open-loop: of an engine."
        )
        @shown("--seed", default=DEFAULTS.seed, help="monte-carlo: the same seed gives the same result.")
        @shown(
            "--precision", default=precision, metavar="P", help="monte-carlo: the relative 95 % half-width."
        )
        @shown("--threads", type=int, help="monte-carlo: default, every core.")
        @functools.wraps(command)
        def with_options(**arguments: Any) -> None:
            given = {
                field.name: arguments.pop(field.name) for field in fields(Settings) if field.name in arguments
            }
            command(**arguments, settings=Settings(**given))

        return with_options

    return decorate


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


def _hours(hours: float | None, absent: str = "none") -> str:
    return absent if hours is None else f"{hours:,.1f}".removesuffix(".0") + " h"


@click.command()
@model_argument
@_st_option
@_lt_option
@_has_settings()
@json_option
def analyze(model: str, settings: Settings, as_json: bool) -> None:
    """The fleet-average LOTC rate.

    Example: tld analyze two-by-two --method monte-carlo --lt 1400 --precision 0.002
    """
    loaded, status = load_model(model), 0
    try:
        with progress_bar() as progress:
            result = analyze_model(loaded, settings, progress)
    except Interrupted as stop:
        result, status = stop.partial, EXIT_INTERRUPTED
    if as_json:
        say_json(result.as_json())
    else:
        _show_result(result, loaded.thresholds.average)
    sys.exit(status)


def _show_result(result: Result, limit: float) -> None:
    details = result.details
    spread = "" if result.half_width is None else f" (within {result.half_width:.2g}, at 95 %)"
    side = (
        "within" if result.upper_rate <= limit else "above" if result.lotc_rate > limit else "perhaps above"
    )
    say(f"Average LOTC rate: {show_rate(result.lotc_rate)}{spread}, {side} the limit of {limit:g}")
    say(f"By {result.method}, with ST {_hours(result.st_hours)} and LT {_hours(result.lt_hours)}")
    if (change := details.get("next_order_change")) is not None:
        say(f"States: {details['states']:,}. Order {details['order'] + 1} changes the rate by {change:+.2%}")
    if shares := details.get("time_in_category"):
        say("Time: " + ", ".join(f"{name} {100 * share:.3g} %" for name, share in shares.items()))
        repairs, groundings = details["repairs_per_1000_hours"], details["groundings_per_1000_hours"]
        say(f"Per 1,000 h: {repairs:.3g} repairs, {groundings:.3g} groundings")
    for moment in details.get("transient", []):
        probability = f"P(LOTC) {moment['lotc_probability']:<10.4g}"
        say(f"  {_hours(moment['hours']):>12}  {probability} {show_rate(moment['lotc_rate'])}")
    if "dual_engine_rate" in details:
        say(f"Dual-engine average: {show_rate(details['dual_engine_rate'])}")
    _warn(result.warnings)


@click.command()
@model_argument
@_st_option
@_has_settings(precision=0.003)
@json_option
def limit(model: str, settings: Settings, as_json: bool) -> None:
    """The longest LT, and what may be asked for.

    Exit status 1 if no LT keeps the average within its limit.

    Example: tld limit arp-table --method markov --st 250
    """
    loaded = load_model(model)
    with progress_bar() as progress:
        found = find_limit(loaded, settings, progress)
    if as_json:
        say_json(found.as_json())
    elif found.max_lt_hours == 0:
        say(
            f"With ST {_hours(found.st_hours)}, no LT keeps the average within {loaded.thresholds.average:g}.",
            "red",
        )
    else:
        unlimited, caps = "not limited by the rate", " and the entry-level caps" * loaded.entry_level
        say(
            f"Longest LT: {_hours(found.max_lt_hours, unlimited)}, with ST {_hours(found.st_hours)}, by {found.method}"
        )
        say(f"After the 2:1 margin{caps}, you may ask for:")
        say(f"  ST {_hours(found.request_st_hours)} and LT {_hours(found.request_lt_hours, unlimited)}")
        if found.request_lt_hours_keeping_st != 0:
            say(
                f"  or ST {_hours(found.st_hours)} and LT {_hours(found.request_lt_hours_keeping_st, unlimited)}"
            )
        _warn(found.warnings)
    sys.exit(EXIT_NO_GO if found.max_lt_hours == 0 else 0)


@click.command()
@model_argument
@click.option("--st", "sts", default="", metavar="H,H...", help="ST intervals. Default: the model's limit.")
@click.option("--lt", "lts", required=True, metavar="H,H...", help="LT intervals.")
@_has_settings()
@_scheduler_option
@output_option
@json_option
def sweep(
    model: str,
    sts: str,
    lts: str,
    settings: Settings,
    scheduler: str | None,
    output: Path | None,
    as_json: bool,
) -> None:
    """The average rate at many intervals, as CSV.

    Example: tld sweep two-by-two --method monte-carlo --st 100,200 --lt 500,1000,1500
    """

    def listed(text: str, option: str) -> list[float | None]:
        return [typed_hours(word, option) for word in text.replace(",", " ").split()] or [None]

    points = [replace(settings, st=st, lt=lt) for st in listed(sts, "--st") for lt in listed(lts, "--lt")]
    with progress_bar() as progress:
        results = sweep_model(load_model(model), points, scheduler, progress)
    if as_json:
        say_json({"points": [result.as_json() for result in results]})
    if output or not as_json:
        table, columns = io.StringIO(), ("st_hours", "lt_hours", "lotc_rate", "half_width")
        write_csv(table, columns, ([getattr(result, column) for column in columns] for result in results))
        write_output(output, table.getvalue())


@click.command()
@model_argument
@click.option("--lotc-cost", type=Number(0), required=True, metavar="C", help="In the unit of repair_cost.")
@_st_option
@hours_option("--min-lt", "The shortest LT to consider. Default: the ST interval.")
@click.option("--search-st", is_flag=True, help="Also try every ST up to --st.")
@json_option
def cost(
    model: str, lotc_cost: float, st: float | None, min_lt: float | None, search_st: bool, as_json: bool
) -> None:
    """The cheapest safe LT, by Han, Lu and Yang.

    Example: tld cost arp-table --lotc-cost 7400
    """
    from advisor.analysis.cost import cheapest_interval

    found = cheapest_interval(load_model(model), lotc_cost, st, min_lt, search_st=search_st)
    if as_json:
        say_json(found.as_json())
        return
    best = f"ST {_hours(found.best_st_hours)} and LT {_hours(found.best_lt_hours)}"
    say(f"Cheapest: {best}, at {found.cost_per_hour:.6g} per hour and {show_rate(found.lotc_rate)}")
    say(f"The safety limit is LT {_hours(found.max_lt_hours)}, before the 2:1 margin.")
    if found.longest_best_below is not None and found.shortest_best_above is not None:
        below, above = f"{found.longest_best_below:,.0f}", f"{found.shortest_best_above:,.0f}"
        say(f"The longest LT is cheapest below a LOTC cost of {below}, and the shortest above {above}.")
    say(f"{'LT':>12}{'Cost per hour':>16}{'LOTC rate':>12}")
    for point in found.curve[::4]:
        say(f"{_hours(point.lt_hours):>12}{point.cost_per_hour:>16.6f}{point.lotc_rate:>12.3f}")
    _warn(found.warnings)


@click.command()
@click.option(
    "--since-fault", type=Number(0.01, 1e6), required=True, metavar="H", help="The allowed mean exposure."
)
@click.option(
    "--mtbf", type=Number(0.01, 1e12), required=True, metavar="H", help="Of the category's faults together."
)
@json_option
def interval(since_fault: float, mtbf: float, as_json: bool) -> None:
    """The inspection interval for a time since fault.

    Example: tld interval --since-fault 3000 --mtbf 5000
    """
    exact, simple = (
        formulas.inspection_interval(since_fault, mtbf),
        formulas.inspection_interval_25(since_fault, mtbf),
    )
    if as_json:
        say_json({"inspection_hours": exact, "inspection_hours_eq_25": simple})
    else:
        say(f"Inspect and repair every {_hours(exact)} (ARP5107B Eq. 23), or {_hours(simple)} by Eq. 25.")


@click.command()
@model_argument
@_st_option
@_lt_option
@_has_settings(precision=0.005)
@_scheduler_option
@report_options
@json_option
def report(
    model: str,
    settings: Settings,
    scheduler: str | None,
    output: Path | None,
    csv: Path | None,
    as_json: bool,
) -> None:
    """The TLD report for these intervals, as HTML.

    Exit status 1 if they do not meet the policy with its margin.

    Example: tld report dual-channel -o report.html --csv tables
    """
    from advisor.analysis.study import study
    from advisor.reports.analysis import analysis_report, analysis_tables
    from advisor.reports.tables import write_tables

    with progress_bar() as progress:
        found = study(load_model(model), settings, scheduler, progress)
    if output or not as_json:
        write_page(output, analysis_report(found), "report")
    if csv:
        write_tables(analysis_tables(found), csv)
    if as_json:
        rates = {"requested": found.main.requested.as_json(), "doubled": found.main.doubled.as_json()}
        say_json({"meets_policy": found.meets_policy, "shortfalls": found.shortfalls, **rates})
    elif output:
        say(
            f"{output}: the intervals {'meet' if found.meets_policy else 'do not meet'} the policy with its margin."
        )
    sys.exit(0 if found.meets_policy else EXIT_NO_GO)
