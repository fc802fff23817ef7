"""An engine's entries as an auditor reads them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from advisor.dispatch.verdict import NOW
from advisor.events import Event, Kind, Via
from advisor.files.export import LOG_COLUMNS, log_row
from advisor.records.journal import Journal
from advisor.records.status import JournalFleet
from advisor.units import show_hours

COLUMNS = (*LOG_COLUMNS, "entry", "voids", "voided_by", "recorded_via", "recorded_by", "recorded_at")


@dataclass(frozen=True)
class AuditEntry:
    event: Event
    voided_by: int | None
    recorded_by: str
    recorded_at: str

    @property
    def row(self) -> list[object]:
        event = self.event
        audit = [
            event.entry or None,
            event.voids,
            self.voided_by,
            event.via.value,
            self.recorded_by,
            self.recorded_at,
        ]
        return [*log_row(event), *audit]

    @property
    def summary(self) -> str:
        event = self.event
        detail = {
            Kind.INSPECTION: str(event.category or ""),
            Kind.EXTENSION: f"{event.code} by {show_hours(event.amount_seconds or 0)}",
            Kind.INSTALL: f"on {event.aircraft}, position {event.position}",
            Kind.VOID: f"of entry {event.voids}",
        }.get(event.kind, event.code)
        return f"{event.kind} {detail}".rstrip()

    def as_json(self) -> dict[str, Any]:
        return dict(zip(COLUMNS, self.row, strict=True))


def audit_trail(journal: Journal, engine: str) -> Iterator[AuditEntry]:
    """In order of hours, voided entries included."""
    entries = journal.entries(engine)
    voided_by = {entry.event.voids: entry.event.entry for entry in entries}
    for event, recorded_at, recorded_by in sorted(entries, key=lambda entry: entry.event.seconds):
        yield AuditEntry(event, voided_by.get(event.entry), recorded_by, recorded_at)


def export_rows(journal: Journal, engine: str) -> Iterator[list[object]]:
    """As a log. What its link leaves in doubt becomes an anomaly, or the log would pass for the whole truth."""
    yield from (entry.row for entry in audit_trail(journal, engine))
    if journal.link(engine) is not None:
        record = JournalFleet(journal).record(engine, NOW)
        for doubt in record.link_doubts:
            event = Event(engine, record.link_seconds, Kind.ANOMALY, note=doubt.cause, via=Via.LINK)
            yield AuditEntry(event, None, "tld export", "").row
