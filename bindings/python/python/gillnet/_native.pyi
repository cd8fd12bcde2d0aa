from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from types import GenericAlias
from typing import Any, Generic, Literal, Self, SupportsIndex, TypeAlias, final, overload

from typing_extensions import Buffer, TypeVar

from gillnet._indicators import FeedReport, Indicator
from gillnet._types import Form, MatchKind

_V_co = TypeVar("_V_co", covariant=True)
_V = TypeVar("_V")
# The type of the patterns and the text. `Matcher[int]` leaves it open, as does a loaded matcher.
_S = TypeVar("_S", bound=str | bytes, default=Any)
_T = TypeVar("_T", str, bytes)
_Text: TypeAlias = str | Buffer
_Case: TypeAlias = Literal["exact", "ascii", "unicode"]
_Feed: TypeAlias = str | PathLike[str] | Mapping[str, _Text]

__all__ = [
    "YARA_MAX_STEPS",
    "ArrowArray",
    "FeedWarning",
    "LoadError",
    "Match",
    "MatchIterator",
    "Matcher",
    "PatternWarning",
    "RuleError",
    "Stream",
    "YaraRules",
    "__version__",
    "column_contains",
    "column_count",
    "column_extract",
    "column_find",
    "column_mask",
    "column_replace",
    "kmp_starts",
    "kmp_tables",
    "run_command",
]
__version__: str

class LoadError(ValueError):
    """A saved matcher is truncated, damaged, from a newer release, or not a matcher at all."""

class PatternWarning(UserWarning):
    """Skipping shrinks a pattern to almost nothing, so that it matches far more than was meant."""

class FeedWarning(UserWarning):
    """A feed has entries that could not be read, or gave no indicator."""

@final
class Match(Generic[_V_co, _S]):
    """One occurrence of a pattern: `text[match.start:match.end]`."""

    __match_args__ = ("pattern", "start", "end")
    def __new__(
        cls,
        pattern: int,
        start: int,
        end: int,
        value: _V_co,
        text: _S | None = None,
        form: Form | None = None,
    ) -> Self: ...
    @property
    def pattern(self) -> int:
        """The pattern's index, counted from 0 in the order that the patterns were given."""
    @property
    def start(self) -> int:
        """The index of the first code point (in `str`) or byte."""
    @property
    def end(self) -> int:
        """The index just past the last code point (in `str`) or byte."""
    @property
    def value(self) -> _V_co:
        """The pattern's value in the matcher's dict, its `Indicator`, or None."""
    @property
    def text(self) -> _S:
        """What matched, as the searched text spells it."""
    @property
    def form(self) -> Form | None:
        """Which of the matcher's `forms` it is encoded in, or None if it is plain."""
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: SupportsIndex, /) -> int: ...
    @overload
    def __getitem__(self, index: slice, /) -> tuple[int, ...]: ...
    def __iter__(self) -> Iterator[int]: ...
    def __lt__(self, other: Match[object] | tuple[int, ...], /) -> bool: ...
    def __le__(self, other: Match[object] | tuple[int, ...], /) -> bool: ...
    def __gt__(self, other: Match[object] | tuple[int, ...], /) -> bool: ...
    def __ge__(self, other: Match[object] | tuple[int, ...], /) -> bool: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __class_getitem__(cls, key: Any) -> GenericAlias: ...

@final
class MatchIterator(Generic[_V_co, _S]):
    """The matches in one text, found as they are asked for. `Matcher.find_iter` makes one."""

    def __iter__(self) -> Self: ...
    def __next__(self) -> Match[_V_co, _S]: ...
    def __class_getitem__(cls, key: Any) -> GenericAlias: ...

@final
class Stream(Generic[_V_co, _S]):
    """A search of text that arrives in pieces. `Matcher.stream` makes one."""

    @overload
    def feed(self: Stream[_V, str], chunk: str) -> list[Match[_V, str]]:
        """Search the next piece, and return the matches that later text can no longer change."""
    @overload
    def feed(self: Stream[_V, bytes], chunk: Buffer) -> list[Match[_V, bytes]]: ...
    def finish(self) -> list[Match[_V_co, _S]]:
        """End the stream, and return the matches that were waiting for more text."""
    def __class_getitem__(cls, key: Any) -> GenericAlias: ...

@final
class Matcher(Generic[_V_co, _S]):
    """A set of fixed strings, from a list or a dict of pattern to value, with its text rules."""

    @overload
    def __new__(  # type: ignore[overload-overlap]  # A dict is an iterable too.
        cls,
        patterns: Mapping[_T, _V] | Matcher[_V, _T],
        *,
        case: _Case = "exact",
        whole_words: bool = False,
        fold_width: bool = False,
        skip_chars: str = "",
        skip_noise: bool = False,
        max_skip: int | None = None,
        map_chars: Mapping[str, str] | None = None,
        allow: Iterable[str] | Iterable[Buffer] | None = None,
        word_chars: str = "",
        fold_accents: bool = False,
        fold_compat: bool = False,
        fold_lookalikes: bool = False,
        fold_space: bool = False,
        forms: Iterable[Form] | None = None,
    ) -> Matcher[_V, _T]: ...
    @overload
    def __new__(
        cls,
        patterns: Iterable[_T],
        *,
        case: _Case = "exact",
        whole_words: bool = False,
        fold_width: bool = False,
        skip_chars: str = "",
        skip_noise: bool = False,
        max_skip: int | None = None,
        map_chars: Mapping[str, str] | None = None,
        allow: Iterable[str] | Iterable[Buffer] | None = None,
        word_chars: str = "",
        fold_accents: bool = False,
        fold_compat: bool = False,
        fold_lookalikes: bool = False,
        fold_space: bool = False,
        forms: Iterable[Form] | None = None,
    ) -> Matcher[None, _T]: ...
    @overload
    def __new__(
        cls,
        patterns: Iterable[Buffer],
        *,
        case: _Case = "exact",
        whole_words: bool = False,
        fold_width: bool = False,
        skip_chars: str = "",
        skip_noise: bool = False,
        max_skip: int | None = None,
        map_chars: Mapping[str, str] | None = None,
        allow: Iterable[str] | Iterable[Buffer] | None = None,
        word_chars: str = "",
        fold_accents: bool = False,
        fold_compat: bool = False,
        fold_lookalikes: bool = False,
        fold_space: bool = False,
        forms: Iterable[Form] | None = None,
    ) -> Matcher[None, bytes]: ...
    @overload
    @staticmethod
    def from_indicators(*feeds: _Feed, text_type: None = None) -> Matcher[Indicator, Any]:
        """Build a matcher from threat feeds: paths, or dicts of a feed's name to its contents."""
    @overload
    @staticmethod
    def from_indicators(*feeds: _Feed, text_type: type[_T]) -> Matcher[Indicator, _T]: ...
    @property
    def reports(self) -> tuple[FeedReport, ...]:
        """A `FeedReport` for each feed that `from_indicators` read."""
    @overload
    def is_match(self: Matcher[_V, str], text: str) -> bool:
        """Return whether any pattern occurs in `text`."""
    @overload
    def is_match(self: Matcher[_V, bytes], text: Buffer) -> bool: ...
    @overload
    def find(
        self: Matcher[_V, str], text: str, kind: MatchKind = "leftmost-longest"
    ) -> Match[_V, str] | None:
        """Return the first match that `find_all` would, or None."""
    @overload
    def find(
        self: Matcher[_V, bytes], text: Buffer, kind: MatchKind = "leftmost-longest"
    ) -> Match[_V, bytes] | None: ...
    @overload
    def find_all(
        self: Matcher[_V, str],
        text: str,
        kind: MatchKind = "leftmost-longest",
        *,
        threads: int | None = None,
    ) -> list[Match[_V, str]]:
        """Return a list of the matches in `text`."""
    @overload
    def find_all(
        self: Matcher[_V, bytes],
        text: Buffer,
        kind: MatchKind = "leftmost-longest",
        *,
        threads: int | None = None,
    ) -> list[Match[_V, bytes]]: ...
    @overload
    def find_iter(
        self: Matcher[_V, str], text: str, kind: MatchKind = "leftmost-longest"
    ) -> MatchIterator[_V, str]:
        """Return an iterator over those matches, which searches only as far as it is read."""
    @overload
    def find_iter(
        self: Matcher[_V, bytes], text: Buffer, kind: MatchKind = "leftmost-longest"
    ) -> MatchIterator[_V, bytes]: ...
    @overload
    def counts(
        self: Matcher[_V, str],
        text: str,
        kind: MatchKind = "leftmost-longest",
        *,
        threads: int | None = None,
    ) -> list[int]:
        """Return a list of how many matches each pattern has."""
    @overload
    def counts(
        self: Matcher[_V, bytes],
        text: Buffer,
        kind: MatchKind = "leftmost-longest",
        *,
        threads: int | None = None,
    ) -> list[int]: ...
    @overload
    def replace(
        self: Matcher[_V, str],
        text: str,
        replacement: str | Callable[[Match[_V, str]], str] | None = None,
        *,
        kind: MatchKind = "leftmost-longest",
    ) -> str:
        """Return a copy of `text` with its matches replaced, by default by their values."""
    @overload
    def replace(
        self: Matcher[_V, bytes],
        text: Buffer,
        replacement: Buffer | Callable[[Match[_V, bytes]], Buffer] | None = None,
        *,
        kind: MatchKind = "leftmost-longest",
    ) -> bytes: ...
    @overload
    def mask(self: Matcher[_V, str], text: str, char: str = "*") -> str:
        """Return a copy of `text` with `char` for each character that lies in any match."""
    @overload
    def mask(self: Matcher[_V, bytes], text: Buffer, char: str | bytes = "*") -> bytes: ...
    def stream(self, kind: MatchKind = "leftmost-longest") -> Stream[_V_co, _S]:
        """Start a search of text that arrives in pieces."""
    @overload
    def derive(
        self, add: None = None, remove: Iterable[int | _S] | None = None, *, update: None = None
    ) -> Matcher[_V_co, _S]:
        """Return a new matcher with patterns added, removed or revalued. Indexes do not shift."""
    @overload
    def derive(
        self,
        add: Mapping[_S, _V] | None = None,
        remove: Iterable[int | _S] | None = None,
        *,
        update: Mapping[_S, _V] | None = None,
    ) -> Matcher[_V_co | _V, _S]: ...
    @overload
    def derive(
        self,
        add: Iterable[_S] | Iterable[Buffer],
        remove: Iterable[int | _S] | None = None,
        *,
        update: None = None,
    ) -> Matcher[_V_co | None, _S]: ...
    @overload
    def derive(
        self,
        add: Iterable[_S] | Iterable[Buffer],
        remove: Iterable[int | _S] | None = None,
        *,
        update: Mapping[_S, _V],
    ) -> Matcher[_V_co | _V | None, _S]: ...
    def pattern(self, index: int) -> _S:
        """Return the pattern with this index, as it was given."""
    @overload
    def get(self, pattern: _S, default: None = None) -> _V_co | None:
        """Return the value of `pattern`, or `default` if the matcher does not have it."""
    @overload
    def get(self, pattern: _S, default: _V) -> _V_co | _V: ...
    def items(self) -> list[tuple[_S, _V_co]]:
        """Return a list of each pattern with its value, in the order of their indexes."""
    @property
    def text_type(self) -> type[_S] | None:
        """`str` or `bytes`: what this matcher searches. None for one that takes either."""
    def save(self, path: str | PathLike[str]) -> None:
        """Write the matcher to a file, atomically, for `Matcher.load` and `gillnet --db`."""
    def to_bytes(self) -> bytes:
        """Return the bytes that `save` would write."""
    @overload
    @staticmethod
    def load(
        path: str | PathLike[str], *, text_type: None = None
    ) -> Matcher[str | bytes | None, Any]:
        """Map a file from `save` or `gillnet compile`. Nothing may write to it meanwhile."""
    @overload
    @staticmethod
    def load(
        path: str | PathLike[str], *, text_type: type[_T]
    ) -> Matcher[str | bytes | None, _T]: ...
    @overload
    @staticmethod
    def from_bytes(data: Buffer, *, text_type: None = None) -> Matcher[str | bytes | None, Any]:
        """As `load`, from a copy of what `to_bytes`, `save` or `gillnet compile` wrote."""
    @overload
    @staticmethod
    def from_bytes(data: Buffer, *, text_type: type[_T]) -> Matcher[str | bytes | None, _T]: ...
    def __contains__(self, pattern: _S, /) -> bool: ...
    def __getitem__(self, pattern: _S, /) -> _V_co: ...
    def __iter__(self) -> Iterator[_S]: ...
    def __len__(self) -> int: ...
    def __class_getitem__(cls, key: Any) -> GenericAlias: ...

@final
class ArrowArray:
    """A result that any Arrow library can take without a copy, such as `pyarrow.array(result)`."""

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]: ...
    def to_pylist(self) -> list[Any]:
        """Return the rows as a list of Python objects."""
    def _numpy_dtype(self) -> str: ...
    def __len__(self) -> int: ...

def column_contains(
    matcher: Matcher[Any], column: object, na: bool | None, threads: int | None
) -> ArrowArray: ...
def column_count(
    matcher: Matcher[Any], column: object, kind: MatchKind, threads: int | None
) -> ArrowArray: ...
def column_extract(
    matcher: Matcher[Any], column: object, kind: MatchKind, threads: int | None
) -> ArrowArray: ...
def column_find(
    matcher: Matcher[Any],
    column: object,
    kind: MatchKind,
    first_only: bool,
    with_values: bool,
    threads: int | None,
) -> ArrowArray: ...
def column_replace(
    matcher: Matcher[Any],
    column: object,
    replacement: _Text | None,
    kind: MatchKind,
    threads: int | None,
) -> ArrowArray: ...
def column_mask(
    matcher: Matcher[Any], column: object, char: _Text, threads: int | None
) -> ArrowArray: ...
def kmp_starts(haystack: object, needle: object, start: int, limit: int) -> list[int]: ...
def kmp_tables(needle: object) -> tuple[list[int], list[int], list[int]]: ...
def run_command(arguments: list[str]) -> int: ...

YARA_MAX_STEPS: int
_YaraString: TypeAlias = tuple[str, int, int, bytes, int]
_YaraMatch: TypeAlias = tuple[str, str, list[str], dict[str, str | int | bool], list[_YaraString]]
_YaraOutcome: TypeAlias = tuple[list[_YaraMatch], list[str]]

class RuleError(ValueError): ...

@final
class YaraRules:
    def __new__(
        cls,
        paths: list[str | PathLike[str]],
        source: str | bytes | None,
        externals: dict[str, str | bytes | int | float | bool],
        skip_bad_rules: bool,
        regex_reach: int | None,
    ) -> Self: ...
    @property
    def skipped(self) -> list[str]: ...
    @property
    def warnings(self) -> list[str]: ...
    def names(self) -> list[str]: ...
    def scan(
        self, data: _Text, path: str | PathLike[str], strings: bool, max_steps: int
    ) -> _YaraOutcome: ...
    def scan_file(
        self, path: str | PathLike[str], strings: bool, max_steps: int
    ) -> _YaraOutcome: ...
