"""A board and the host run the same core, so they agree to the last bit."""

import random
from itertools import combinations

from advisor.core import rater_for


def test_board_and_host_agree(board, tld_model):
    names, rng = list(tld_model.faults), random.Random(1)
    shallow = [faults for count in range(3) for faults in combinations(names, count)]
    deeper = [rng.sample(names, min(len(names), rng.randint(3, 6))) for _ in range(1000)]
    for faults in (*shallow, *deeper):
        answer = board.ask(faults)
        assert (answer.category, answer.lotc_rate, answer.basis) == rater_for(tld_model).assess(faults)[:3], (
            faults
        )
