"""The everyday jobs in one call each. The commands are built on these."""

from os import PathLike

from advisor.core import rater_for
from advisor.dispatch.fleet import Verdict, judge_fleet, records_of_log, select_engines
from advisor.dispatch.verdict import NOW, Question
from advisor.files.log import read_log
from advisor.files.options import ReadOptions
from advisor.model import Model
from advisor.records.journal import open_journal
from advisor.records.status import engine_record


def check_log(
    model: Model,
    log: str | PathLike[str],
    question: Question = NOW,
    *,
    engine: str | None = None,
    reading: ReadOptions | None = None,
) -> Verdict:
    """As `tld check`."""
    rater = rater_for(model)
    records = records_of_log(rater, read_log(log, model, reading), log)
    chosen = select_engines(list(records), engine, question, log)
    return judge_fleet(rater, map(records.__getitem__, chosen), question)


def fleet_status(db: str | PathLike[str], question: Question = NOW, *, engine: str | None = None) -> Verdict:
    """As `tld status`."""
    with open_journal(db) as journal, journal.reading():
        chosen = (
            [journal.require(engine)] if engine else select_engines(journal.engines(), None, question, db)
        )
        records = (engine_record(journal, name, hours_given=question.hours is not None) for name in chosen)
        return judge_fleet(rater_for(journal.model()), records, question)
