"""What only the advisor does."""

from hil.contract.test_any_far_end import some_faults


def test_what_happened_unheard_arrives_with_its_true_hours(simulator, advisor, tld_model):
    (fault,) = some_faults(tld_model, 1)
    with simulator.unplugged():
        simulator.happen(
            *(f"{hours} inspection" for hours in range(1, 101)), f"100:20 fault {fault}", "110 hours"
        )
    verdict = advisor.verdict()
    assert (verdict.hours, [fault.event.seconds for fault in verdict.faults]) == (110, [100 * 3600 + 20 * 60])
