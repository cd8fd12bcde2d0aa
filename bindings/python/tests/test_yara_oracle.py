"""Verdicts and offsets beside those of yara-python."""

import os
import sys
from pathlib import Path
from random import Random

import gillnet
import pip
import pytest
import random_rules
import yara

SCALE = float(os.environ.get("GILLNET_TEST_SCALE", "1"))
FIRST_SEED = int(os.environ.get("GILLNET_TEST_SEED", "0"))


def theirs(rules, data):
    return {
        match.rule: sorted(
            (it.identifier, at.offset) for it in match.strings for at in it.instances
        )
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


@pytest.mark.parametrize(("seeds", "inputs", "spread"), [(240, 12, 0), (24, 2, 20_000)])
def test_random_rules_on_random_inputs(seeds, inputs, spread):
    compared = given_up = verdicts = 0
    for seed in range(FIRST_SEED, FIRST_SEED + max(4, int(seeds * SCALE))):
        random = Random(seed)
        text, samples = random_rules.rules(random, 12)
        our_rules, their_rules = both("\n".join(text), random_rules.EXTERNALS)
        for _ in range(inputs):
            data = random_rules.data(random, samples, spread)
            try:
                expected = theirs(their_rules, data)
            except yara.Error as error:
                # Nested repeats can need more threads than YARA's engine has.
                assert str(error) == "internal error: 46"
                given_up += 1
                continue
            found = ours(our_rules, data)
            for index, rule in enumerate(text[1:]):
                name = f"r{index}"
                assert found.get(name) == expected.get(name), f"seed {seed}\n{rule}\n{data[:999]}"
            compared += 1
            verdicts += len(found)
    assert verdicts > compared > 5 * given_up


@pytest.mark.parametrize(
    ("string", "condition", "data"),
    [
        # Plain bytes that are wanted at one offset are listed only there.
        ('"ab"', "$a at 0", b"abab"),
        ("{ 61 62 }", "$a at 0", b"abab"),
        ("/ab/", "$a at 0", b"abab"),
        ("{ 61 6? }", "$a at 0", b"abab"),
        ('"ab"', "$a at 0 and $a at 2", b"ababab"),
        # Without fixed bytes, a wide word's neighbours are taken for narrow.
        (r"/\d{3}/ wide fullword", "$a", "12345".encode("utf-16le")),
        (r"/2\d{2}/ wide fullword", "$a", "12345 234".encode("utf-16le")),
        ("/x*/", "$a", b"abxx"),
        ("/ab.{0,300}?cd/", "$a", b"ab\ncd"),
        ("{ 61 62 [-] 63 64 [500-] 65 }", "$a", b"ab ab cd ab cd" + b" " * 5000 + b"e"),
    ],
)
def test_yara_s_own_ways(string, condition, data):
    our_rules, their_rules = both(f"rule r {{ strings: $a = {string} condition: {condition} }}")
    assert ours(our_rules, data) == theirs(their_rules, data) != {}


@pytest.mark.parametrize(
    "regex", ["curl.*sh", r"c.*\|.sh", r"\w+l .*sh", "(curl|wget).*sh", r"u.*\[12\].*s", r"l\sx+\["]
)
def test_an_expression_reaches_as_far_as_yara_s(regex):
    our_rules, their_rules = both(f"rule r {{ strings: $a = /{regex}/ condition: $a }}")
    verdicts = set()
    for before in [5, 400, 900, 1100, 2100]:
        for after in [5, 400, 900, 1100]:
            data = b"curl " + b"x" * before + b"[12]" + b"x" * after + b"| sh"
            assert ours(our_rules, data) == theirs(their_rules, data), (before, after)
            verdicts.add(bool(theirs(their_rules, data)))
    assert verdicts == {False, True}


def facts(path, value):
    """A condition for each value that YARA's module reads."""
    if isinstance(value, dict):
        for key, item in value.items():
            step = f'["{key}"]' if path.endswith("version_info") else f".{key}"
            yield from facts(path + step, item)
    elif isinstance(value, list):
        for index, item in enumerate(value[:40]):
            yield from facts(f"{path}[{index}]", item)
    elif isinstance(value, bytes):
        yield f'{path} == "' + "".join(f"\\x{byte:02x}" for byte in value[:500]) + '"'
    elif abs(value) < 2**63:
        yield f"{path} == {value}"


LAUNCHERS = Path(pip.__file__).parent / "_vendor" / "distlib"
CALLS = {
    "pe": [
        'pe.imports("kernel32.dll", "ExitProcess")',
        "pe.imports(/KERNEL/i, /^Get/) > 5",
        'pe.imports("kernel32.dll") > 20',
        "not pe.exports(/./)",
        "pe.is_32bit()",
        "pe.is_dll()",
        "pe.calculate_checksum() == pe.checksum",
        'pe.section_index(".rdata") == 1',
        "pe.rich_signature.toolid(1) > 0",
        "entrypoint == pe.entry_point",
        'for any section in pe.sections : (section.name == ".text")',
        'for any key, value in pe.version_info : (key == "FileVersion" and value contains ".")',
        *(f'pe.imphash() startswith "{digit:x}"' for digit in range(16)),
    ],
    "elf": [
        "entrypoint == elf.entry_point",
        'for any section in elf.sections : (section.name == ".text")',
    ],
}


@pytest.mark.parametrize(
    ("module", "path"),
    [("pe", LAUNCHERS / "t32.exe"), ("pe", LAUNCHERS / "t64.exe"), ("elf", Path(sys.executable))],
)
def test_modules_read_what_yara_s_do(module, path):
    data, values = path.read_bytes(), {}
    head = f'import "{module}"\n'
    yara.compile(source=head + "rule r { condition: true }").match(
        data=data, modules_callback=values.update
    )
    del values["module"]
    conditions = [*facts(module, values), *CALLS[module]]
    rules = (f"rule r{index} {{ condition: {it} }}\n" for index, it in enumerate(conditions))
    our_rules, their_rules = both(head + "".join(rules))
    found, expected = ours(our_rules, data), theirs(their_rules, data)
    assert [conditions[int(name[1:])] for name in found.keys() ^ expected.keys()] == []
    assert len(found) > 200
