"""Verdicts and offsets beside those of yara-python."""

import os
from random import Random

import gillnet
import pytest
import random_rules
import yara

SCALE = float(os.environ.get("GILLNET_TEST_SCALE", "1"))
FIRST_SEED = int(os.environ.get("GILLNET_TEST_SEED", "0"))


def theirs(rules, data):
    return {
        match.rule: sorted((it.identifier, at.offset) for it in match.strings for at in it.instances)
        for match in rules.match(data=data)
    }


def ours(rules, data):
    listed = {
        match.rule: sorted((it.identifier, it.start) for it in match.strings)
        for match in rules.scan(data, strings=True)
    }
    # Without the list, searches stop early.
    assert [match.rule for match in rules.scan(data)] == list(listed)
    return listed


def both(source, externals=None):
    externals = externals or {}
    return (
        gillnet.yara.Rules(source=source, externals=externals),
        yara.compile(source=source, externals=externals),
    )


@pytest.mark.parametrize("batch", range(4))
def test_random_rules_on_random_inputs(batch):
    verdicts = offsets = 0
    for seed in range(FIRST_SEED + batch, FIRST_SEED + max(4, int(240 * SCALE)), 4):
        random = Random(seed)
        text, samples = random_rules.rules(random, 12)
        our_rules, their_rules = both("\n".join(text), random_rules.EXTERNALS)
        for _ in range(12):
            data = random_rules.data(random, samples)
            found, expected = ours(our_rules, data), theirs(their_rules, data)
            for index, rule in enumerate(text[1:]):
                name = f"r{index}"
                assert found.get(name) == expected.get(name), f"seed {seed}\n{rule}\n{data!r}"
            verdicts += len(found)
            offsets += sum(map(len, found.values()))
    assert 0 < verdicts < offsets
