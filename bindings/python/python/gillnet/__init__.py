"""Find one fixed string or ten million in text, bytes and columns, in linear time.

>>> import gillnet
>>> matcher = gillnet.Matcher(["he", "she", "图书"])
>>> [tuple(match) for match in matcher.find_all("😀she 图书")]
[(1, 1, 4), (2, 5, 7)]

`gillnet.columns` searches lists and numpy, pyarrow, pandas and Polars columns, `gillnet.spark`
(imported on its own) searches Spark columns, `gillnet.yara` runs YARA rules, and `gillnet.kmp`
finds one needle in any sequence.
"""

from gillnet import columns, kmp, yara
from gillnet._indicators import FeedReport, Indicator, UnreadEntry
from gillnet._native import (
    FeedWarning,
    LoadError,
    Match,
    Matcher,
    MatchIterator,
    PatternWarning,
    Stream,
    __version__,
)
from gillnet._types import Form, IndicatorType, MatchKind

__all__ = [
    "FeedReport",
    "FeedWarning",
    "Form",
    "Indicator",
    "IndicatorType",
    "LoadError",
    "Match",
    "MatchIterator",
    "MatchKind",
    "Matcher",
    "PatternWarning",
    "Stream",
    "UnreadEntry",
    "__version__",
    "columns",
    "kmp",
    "yara",
]
