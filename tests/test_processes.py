"""The commands as users run them: separate processes on real ports."""

import subprocess

import pytest

from hil.cli import main as rig_main
from hil.processes import advisor_process, module_command, running


@pytest.mark.parametrize("transport", ["pty", "tcp"])
def test_play_watch_record_and_status(tld, log, db, tmp_path, transport):
    outlet = ["--pty", tmp_path / "port"] if transport == "pty" else ["--listen", "127.0.0.1:0"]
    play = module_command(
        "fadec_sim", "play", "policy", log("1000 inspection", "1100 fault CPU_A", "1150 hours")
    )
    with running([*play, *outlet, "--speed", 1000], stdout=subprocess.PIPE) as simulator:
        port = simulator.stdout.readline().split()[2].rstrip(",")
        with advisor_process("policy", [port], db) as advisor:
            advisor.wait_until_told("E1", entries=3, seconds=1150 * 3600)
            assert (
                tld("record", "fault", "OIL_DEBRIS", "--db", db, "--engine", "E1", "--hours", 1150).status
                == 0
            )
            run = tld("status", "--db", db, "--json")
            assert (run.status, run.engine["remaining_hours"], len(run.engine["faults"])) == (0, 75, 2)
            simulator.terminate()
            advisor.wait_for_silence("E1")
            assert tld("status", "--db", db).status == 1
            assert tld("status", "--db", db, "--hours", 1160).status == 0
    assert (advisor.process.returncode, simulator.returncode) == (0, 0)


def test_the_demo_tells_its_story(command):
    run = command(rig_main, "demo")
    headlines = [line.split("  ") for line in run.out.splitlines() if line.startswith(("GO", "NO-GO"))]
    story = ["GO FULL_UP", "GO LT", "GO ST", "NO-GO ST", "GO LT", "GO ST", "NO-GO ND", "GO FULL_UP"]
    assert (run.status, [f"{line[0]} {line[2]}" for line in headlines]) == (0, story)


@pytest.mark.parametrize("port", ["socket://nowhere", "http://127.0.0.1:1", "rfc2217://127.0.0.1:99999"])
def test_watch_refuses_a_malformed_port(tld, db, port, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert tld("watch", "policy", port, "--db", db).refused() and not db.exists()
