import csv
import time
from functools import cache

from advisor.api import fleet_status
from advisor.core import rater_for
from advisor.dispatch.verdict import EngineRecord, Question, judge
from advisor.files.export import LOG_COLUMNS
from advisor.files.typed import parse_row
from advisor.model import load_model, parse_model
from advisor.watch.session import FrameSession


def write_log(path, rows):
    """A row is "hours event [code] [column=value ...]", for E1 unless it says otherwise."""
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, LOG_COLUMNS)
        writer.writeheader()
        for row in rows:
            plain = zip(LOG_COLUMNS[1:], (word for word in row.split() if "=" not in word), strict=False)
            named = dict(word.split("=", 1) for word in row.split() if "=" in word)
            writer.writerow({"engine": "E1", **dict(plain), **named})
    return path


def edited_text(name, *edits):
    text = load_model(name).text
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return text


@cache
def edited(name, *edits):
    return parse_model(edited_text(name, *edits))


def events(model, *rows, engine="E1"):
    return [parse_row(row, engine, model) for row in rows]


def verdict(model, *rows, **question):
    return judge(rater_for(model), EngineRecord("E1", events(model, *rows)), Question(**question))


def due_hours(engine_verdict):
    return {clock.subject: clock.due / 3600 for clock in engine_verdict.clocks}


class Wire:
    """A FADEC joined to the advisor's session in memory."""

    def __init__(self, journal, fadec):
        self.journal, self.fadec = journal, fadec
        self.session = FrameSession(journal, "wire")

    def talk(self):
        data = self.fadec.announce()
        while data:
            data = self.fadec.answer(self.session.feed(data, time.time()))
        return self.status()

    def happen(self, *rows):
        for event in events(self.fadec.model, *rows):
            self.fadec.apply(event)
        return self.talk()

    def status(self, **question):
        return fleet_status(self.journal.path, Question(**question), engine=self.fadec.engine).engines[0]
