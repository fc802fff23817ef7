"""What an advisor and a board must both do."""

import random
from dataclasses import replace

from advisor.core import rater_for
from advisor.model import Category


def some_faults(model, count):
    """In quotation marks, since a name may have spaces."""
    names = [name for name, fault in model.faults.items() if fault.reported]
    return [f'"{name}"' for name in random.Random(1).sample(names, min(count, len(names)))]


def expected(model, *faults):
    return rater_for(model).assess(name.strip('"') for name in faults)[:2]


def test_a_new_engine_is_full_up(far_end):
    assert far_end.answer().category == Category.FULL_UP


def test_faults_come_and_go(simulator, far_end, tld_model):
    for hours, fault in enumerate(some_faults(tld_model, 8), start=1):
        simulator.happen(f"{hours} fault {fault}")
        assert far_end.answer() == expected(tld_model, fault)
        simulator.happen(f"{hours}.5 repair {fault}")
        assert far_end.answer() == expected(tld_model)


def test_an_unknown_code_is_no_dispatch(simulator, far_end):
    simulator.happen("1 fault 99-99999")
    assert far_end.answer() == (Category.ND, None)


def test_noise_does_not_hide_the_next_fault(simulator, far_end, tld_model):
    (fault,) = some_faults(tld_model, 1)
    simulator.send(random.Random(2).randbytes(600))
    simulator.happen(f"1 fault {fault}")
    assert far_end.answer() == expected(tld_model, fault)


def test_silence_is_no_dispatch(simulator, far_end, tld_model):
    (fault,) = some_faults(tld_model, 1)
    with simulator.unplugged():
        simulator.happen(f"1 fault {fault}")
        assert "silent" in far_end.refusal()
    assert far_end.answer() == expected(tld_model, fault)


def test_a_restart_of_the_fadec_loses_nothing(simulator, far_end, tld_model):
    (fault,) = some_faults(tld_model, 1)
    simulator.happen(f"1 fault {fault}")
    with simulator.station.changing() as fadec:
        fadec.reboot()
    simulator.happen("2 hours")
    assert far_end.answer() == expected(tld_model, fault)


def test_another_model_is_no_dispatch(simulator, far_end, tld_model):
    with simulator.station.changing() as fadec:
        fadec.model = replace(tld_model, fingerprint=b"another!")
    assert "another model" in far_end.refusal()
