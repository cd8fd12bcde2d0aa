from concurrent.futures import ThreadPoolExecutor

import pytest
from gillnet import yara

TEA = """rule tea : drink { meta: cups = 2 hot = true by = "us"
    strings: $a = "tea" xor condition: $a }"""


def test_a_match_says_all_about_its_rule():
    rules = yara.Rules(source=TEA)
    meta = {"cups": 2, "hot": True, "by": "us"}
    assert rules.names == ["tea"]
    assert rules.scan(b"x ud`") == [("tea", "default", ["drink"], meta, [])]
    assert rules.scan(b"x ud`", strings=True)[0].strings == [("$a", 2, 5, b"ud`", 1)]
    assert rules.scan(b"coffee") == []


@pytest.mark.parametrize("data", ["茶 tea", bytearray("茶 tea".encode()), memoryview(b"1234tea")])
def test_offsets_count_bytes(data):
    assert yara.Rules(source=TEA).scan(data, strings=True)[0].strings[0].start == 4


def test_files_and_folders(tmp_path):
    (tmp_path / "tea.yar").write_text(TEA)
    (tmp_path / "php.yar").write_text('rule php { condition: extension == ".php" }')
    (tmp_path / "x.php").write_bytes(b"tea")
    for paths in [tmp_path, str(tmp_path), [tmp_path / "php.yar", tmp_path / "tea.yar"]]:
        rules = yara.Rules(paths)
        assert [match.rule for match in rules.scan_file(tmp_path / "x.php")] == ["php", "tea"]
    assert [match.rule for match in rules.scan(b"", path="y.php")] == ["php"]
    with pytest.raises(FileNotFoundError):
        rules.scan_file(tmp_path / "missing")
    with pytest.raises(FileNotFoundError):
        yara.Rules(tmp_path / "missing.yar")


def test_external_variables():
    source = 'rule r { condition: n == 2 and f == 0.5 and b and s == "x" and raw == "\\xff" }'
    externals = {"n": 2, "f": 0.5, "b": True, "s": "x", "raw": b"\xff"}
    assert len(yara.Rules(source=source, externals=externals).scan(b"")) == 1
    with pytest.raises(TypeError, match="external variable n"):
        yara.Rules(source=source, externals={"n": None})


def test_bad_rules_raise_or_are_skipped():
    source = TEA + "\nrule bad { condition: owner }"
    with pytest.raises(yara.RuleError, match="line 3: rule bad: owner is not"):
        yara.Rules(source=source)
    with pytest.warns(yara.RuleWarning, match="skipped 1"):
        rules = yara.Rules(source=source, skip_bad_rules=True)
    assert (rules.names, len(rules.skipped)) == (["tea"], 1)
    with pytest.raises(ValueError, match="no rules"):
        yara.Rules()


def test_a_limit_is_a_warning():
    rules = yara.Rules(source=TEA + " rule slow { condition: for all i in (0..99999) : (i >= 0) }")
    with pytest.warns(yara.LimitWarning, match="'a.txt': rule slow: left undecided"):
        assert [match.rule for match in rules.scan(b"tea", path="a.txt", max_steps=999)] == ["tea"]


def test_threads_share_rules():
    rules = yara.Rules(source=TEA)

    def start(offset):
        return rules.scan(b" " * offset + b"tea", strings=True)[0].strings[0].start

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(start, range(0, 50_000, 100))) == list(range(0, 50_000, 100))
