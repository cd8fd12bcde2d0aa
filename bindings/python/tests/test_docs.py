import doctest
import inspect
import re
from pathlib import Path

import gillnet
import pytest
from gillnet import _native

MANUAL = Path(__file__).parents[3] / "docs" / "python.md"


@pytest.mark.parametrize("module", [gillnet, gillnet.kmp, gillnet.columns, gillnet.yara])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0 and failed == 0


def run_examples(text, name):
    test = doctest.DocTestParser().get_doctest(text, vars(gillnet).copy(), name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > 0 and failed == 0


def test_native_docstring_examples():
    docs = [member.__doc__ or "" for member in vars(gillnet.Matcher).values()]
    run_examples("\n\n".join([gillnet.Matcher.__doc__, *docs]), "Matcher")


def test_the_manual_s_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    run_examples("\n".join(blocks), MANUAL.name)


@pytest.mark.parametrize(
    "class_", [_native.Matcher, _native.Match, _native.MatchIterator, _native.Stream]
)
def test_everything_public_has_a_docstring(class_):
    members = [member for name, member in inspect.getmembers(class_) if not name.startswith("_")]
    assert [member for member in [class_, *members] if not member.__doc__] == []
