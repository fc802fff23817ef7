import json
import os
import shutil
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from advisor.cli import main as tld_main
from tests.support import write_log

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status != 2, self.err
        return json.loads(self.out)

    @property
    def engine(self):
        (engine,) = self.json["engines"]
        return engine

    def refused(self, *words):
        """Status 2, and one line on standard error that has all the words."""
        assert (self.status, self.out) == (2, "")
        assert len(self.err.splitlines()) == 1 and "internal error" not in self.err, self.err
        for word in words:
            assert str(word) in self.err
        return True


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs a command's main function in this process."""

    def run(main, *arguments):
        monkeypatch.setattr(sys, "argv", ["command", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def tld(command):
    return lambda *arguments: command(tld_main, *arguments)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "fleet.db"


@pytest.fixture
def log(tmp_path):
    return lambda *rows, name="log.csv": write_log(tmp_path / name, rows)


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = os.environ.get("TLD_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("needs chromium on the PATH, or in TLD_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    """Fails the test on a script error, or on a request to anywhere but this machine."""
    problems = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("pageerror", problems.append)
        page.on("request", lambda request: "://127.0.0.1:" in request.url or problems.append(request.url))
        yield page
    assert problems == []


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="Run the fault tests at full length.")


@pytest.fixture
def length(pytestconfig):
    return lambda short, long: long if pytestconfig.getoption("long") else short
