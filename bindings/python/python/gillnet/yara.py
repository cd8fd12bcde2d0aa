"""Run YARA rules on bytes and files.

>>> from gillnet import yara
>>> rules = yara.Rules(source='rule tea : drink { strings: $a = "tea" nocase condition: $a }')
>>> [match.rule for match in rules.scan(b"Green Tea")]
['tea']
>>> rules.scan(b"Green Tea", strings=True)[0].strings
[StringMatch(identifier='$a', start=6, end=9, data=b'Tea', xor_key=0)]
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from gillnet._native import YARA_MAX_STEPS, RuleError, YaraRules

if TYPE_CHECKING:
    from typing_extensions import Buffer

    from gillnet._native import _YaraOutcome

__all__ = ["LimitWarning", "RuleError", "RuleMatch", "RuleWarning", "Rules", "StringMatch"]

_Path = str | os.PathLike[str]


class RuleWarning(UserWarning):
    """A rule looks like a mistake, or rules were skipped."""


class LimitWarning(UserWarning):
    """A rule met a limit: it was left undecided, or not all its matches were counted."""


class StringMatch(NamedTuple):
    """A match of one of a rule's strings. Offsets count bytes, and `data` stops at 512."""

    identifier: str
    start: int
    end: int
    data: bytes
    xor_key: int


class RuleMatch(NamedTuple):
    """A rule that holds. Of a name that `meta` repeats, the last value counts."""

    rule: str
    namespace: str
    tags: list[str]
    meta: dict[str, str | int | bool]
    strings: list[StringMatch]


class Rules:
    """Compiled rules, from files, folders or `source`. Threads can scan with them at once.

    `externals` sets external variables. A rule that cannot be compiled raises `RuleError`, unless
    `skip_bad_rules` leaves it out. `regex_reach` is the command's `--regex-reach`.
    """

    def __init__(
        self,
        paths: _Path | Iterable[_Path] = (),
        *,
        source: str | bytes | None = None,
        externals: Mapping[str, str | bytes | int | float | bool] | None = None,
        skip_bad_rules: bool = False,
        regex_reach: int | None = None,
    ) -> None:
        if isinstance(paths, Mapping):
            raise TypeError("paths must be a path or a list of paths, not a mapping")
        listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        if not listed and source is None:
            raise ValueError("there are no rules; give paths, or their text as source=")
        self._native = YaraRules(listed, source, dict(externals or {}), skip_bad_rules, regex_reach)
        messages = self._native.warnings
        if skipped := self.skipped:
            messages.append(f"skipped {len(skipped)}; see Rules.skipped. The first: {skipped[0]}")
        for message in messages:
            warnings.warn(message, RuleWarning, stacklevel=2)

    @property
    def names(self) -> list[str]:
        """The rules that can be reported, in order. Private rules are not among them."""
        return self._native.names()

    @property
    def skipped(self) -> list[str]:
        """Why each rule was left out, under `skip_bad_rules`."""
        return self._native.skipped

    def scan(
        self,
        data: Buffer | str,
        *,
        path: _Path = "",
        strings: bool = False,
        max_steps: int = YARA_MAX_STEPS,
    ) -> list[RuleMatch]:
        """The rules that hold for `data`. A `str` is scanned as UTF-8.

        `path` gives `filename`, `filepath` and `extension`. With `strings`, each match lists those
        of its rule's strings. A rule that meets a limit gives a `LimitWarning`.
        """
        return _named(self._native.scan(data, path, strings, max_steps), path)

    def scan_file(
        self, path: _Path, *, strings: bool = False, max_steps: int = YARA_MAX_STEPS
    ) -> list[RuleMatch]:
        """As `scan`, for a file. A large one is mapped, and must not be cut short meanwhile."""
        return _named(self._native.scan_file(path, strings, max_steps), path)


def _named(outcome: _YaraOutcome, path: _Path) -> list[RuleMatch]:
    matches, limits = outcome
    for limit in limits:
        warnings.warn(f"{os.fspath(path) or 'the data'!r}: {limit}", LimitWarning, stacklevel=3)
    return [
        RuleMatch(rule, namespace, tags, meta, [StringMatch(*string) for string in strings])
        for rule, namespace, tags, meta, strings in matches
    ]
