import tomllib
from pathlib import Path

import pytest

from tests.support import edited_text

CASES = tomllib.loads((Path(__file__).with_name("cases") / "verdicts.toml").read_text())["case"]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
@pytest.mark.parametrize("through", ["file", "journal"])
def test_worked_case(tld, saved, log, db, case, through):
    model = saved("model.toml", edited_text(case["model"], *([case["edit"]] if "edit" in case else [])))
    options = ["--json", *case.get("options", [])]
    if through == "file":
        run = tld("check", model, log(*case["log"]), *options)
    else:
        run = tld("import", model, log(*case["log"]), "--db", db)
        run = run if run.status else tld("status", "--db", db, *options)
    if case.get("refused"):
        assert run.refused()
        return
    engine = run.engine | {"due_hours": sorted(clock["due_hours"] for clock in run.engine["clocks"])}
    assert {key: engine[key] for key in case["expect"]} == case["expect"]
    assert run.status == (0 if engine["dispatch"] else 1)
    assert bool(engine["reasons"]) != engine["dispatch"]
