"""The manual's commands run and print what it shows, and what it points at exists."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from advisor.model import parse_model

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name
)
def test_commands_print_what_is_shown(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        may_be_no_go = any("NO-GO" in line or "For GO" in line for line in shown)
        assert done.returncode in ((0, 1) if may_be_no_go else (0,)), f"{command}\n{done.stdout}{done.stderr}"
        assert [line for line in shown if line.strip() not in done.stdout] == [], f"{command}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text())
    ):
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor else []
        assert path.exists() and (
            not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]
        )


def test_the_example_model_loads():
    assert parse_model(blocks(ROOT / "docs/formats.md", "toml")[0]).kind == "tree"
