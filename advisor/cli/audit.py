"""Commands that read and correct the record."""

import io
import json
from pathlib import Path

import click

from advisor.cli.options import db_option, engine_option, output_option
from advisor.cli.output import write_output
from advisor.cli.show import go_word, show_engine
from advisor.console import json_option, model_argument, say, say_json
from advisor.dispatch.verdict import NOW, EngineVerdict
from advisor.files.export import write_csv
from advisor.model import load_model
from advisor.records import corrections
from advisor.records.audit import COLUMNS, audit_trail, export_rows
from advisor.records.journal import open_journal
from advisor.records.status import JournalFleet
from advisor.units import show_hours


@click.command()
@db_option
@click.option("--engine", required=True, metavar="E", help="The engine's serial number.")
@json_option
def history(db: Path, engine: str, as_json: bool) -> None:
    """An engine's entries, with who and when.

    Example: tld history --db fleet.db --engine E1
    """
    with open_journal(db) as journal:
        entries = list(audit_trail(journal, JournalFleet(journal).require(engine)))
    if as_json:
        say_json({"entries": [entry.as_json() for entry in entries]})
        return
    say(f"{'Entry':>6} {'Hours':>12}  {'Date':<11}{'Event':<32}Recorded")
    for entry in entries:
        event = entry.event
        recorded = f"{entry.recorded_at[:16].replace('T', ' ')} UTC by {entry.recorded_by}"
        say(
            f"{event.entry:>6} {show_hours(event.seconds):>12}  {event.date or ''!s:<11}{entry.summary:<31} {recorded}"
        )
        remarks = [
            f"VOID, by entry {entry.voided_by}" if entry.voided_by else "",
            event.by and f"By {event.by}",
            event.note,
        ]
        if any(remarks):
            say(f"{'':>32}{'. '.join(filter(None, remarks))}")


@click.command()
@db_option
@engine_option
@output_option
@json_option
def export(db: Path, engine: str | None, output: Path | None, as_json: bool) -> None:
    """Every entry, as CSV or JSON.

    The CSV is a log that `tld check` and `tld import` read. The JSON also has the models.

    Example: tld export --db fleet.db --output fleet.csv
    """
    text = io.StringIO()
    with open_journal(db) as journal, journal.reading():
        engines = [JournalFleet(journal).require(engine)] if engine else journal.engines()
        entries = (entry for name in engines for entry in audit_trail(journal, name))
        if as_json:
            models = [{**kept._asdict(), "model": kept.model.text} for kept in journal.models()]
            print(
                json.dumps({"models": models, "entries": [entry.as_json() for entry in entries]}), file=text
            )
        else:
            text.write("\ufeff" if output else "")  # by which Excel knows UTF-8
            write_csv(text, COLUMNS, (row for name in engines for row in export_rows(journal, name)))
    write_output(output, text.getvalue())


@click.command()
@click.argument("entries", metavar="ENTRY...", type=int, nargs=-1, required=True)
@db_option
@click.option("--by", required=True, help="Who voids it.")
@click.option("--reason", required=True, help="Why.")
@json_option
def void(entries: tuple[int, ...], db: Path, by: str, reason: str, as_json: bool) -> None:
    """Cancel a wrong entry or a nuisance fault.

    The entry stays on record. `tld history` shows the numbers.

    Example: tld void 17 --db fleet.db --by "Line 2" --reason "Set by a connector pulled for the borescope"
    """
    with open_journal(db) as journal, journal.writing():
        engine = corrections.void(journal, entries, by, reason)
        (verdict,) = JournalFleet(journal).verdict(NOW, engine).engines
    if as_json:
        say_json({"voided": list(entries), "verdict": verdict.as_json()})
    else:
        say(f"Voided: entry {', '.join(map(str, entries))}.")
        show_engine(verdict)


@click.command("change-model")
@model_argument
@db_option
@click.option("--apply", is_flag=True, help="Make the change. Without this, it is only shown.")
@click.option("--by", default="", help="Who approved it.")
@click.option("--reason", default="", help="Why.")
@json_option
def change_model(model: str, db: Path, apply: bool, by: str, reason: str, as_json: bool) -> None:
    """Show what another model would change, or adopt it.

    Example: tld change-model engine-rev2.toml --db fleet.db
    """
    new = load_model(model)
    with open_journal(db) as journal, journal.writing() if apply else journal.reading():
        changes = list(corrections.verdict_changes(journal, new))
        linked = sum(journal.link(engine) is not None for engine in journal.engines())
        to_reload = linked if journal.model().fingerprint != new.fingerprint else 0
        if apply:
            corrections.change_model(journal, new, by, reason)
    if as_json:
        say_json({"applied": apply, "changes": [c.as_json() for c in changes], "fadecs_to_reload": to_reload})
        return
    for change in changes:
        say(f"{change.before.engine}: {_brief(change.before)}  ->  {_brief(change.after)}")
    say(f"Engines whose verdict or deadlines change: {len(changes):,}.")
    if to_reload:
        say(f"Engines on a link that are NO-GO until their FADEC has the new model: {to_reload:,}.", "yellow")
    say(
        "The change is on record."
        if apply
        else "Nothing was changed. To adopt it, add --apply, --by and --reason."
    )


def _brief(verdict: EngineVerdict) -> str:
    return f"{go_word(verdict.dispatch)}, {verdict.category}, {verdict.time_left}"
