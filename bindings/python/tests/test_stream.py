import random

import naive
import pytest
from gillnet import Matcher


def feed_in_pieces(matcher, text, kind, rng):
    stream, found, at = matcher.stream(kind), [], 0
    while at < len(text):
        size = rng.choice([0, 1, 2, 3, 16, 64, 200])
        found += stream.feed(text[at : at + size])
        at += size
    return found + stream.finish()


@pytest.mark.parametrize("kind", naive.KINDS)
@pytest.mark.parametrize("convert", [str, str.encode], ids=["str", "bytes"])
def test_any_cut_gives_the_same_matches(kind, convert):
    rng = random.Random(2)
    for _ in range(100):
        patterns = [convert(pattern) for pattern in naive.random_patterns(rng)]
        text = convert(naive.random_text(rng, 0, 600))
        found = feed_in_pieces(Matcher(patterns), text, kind, rng)
        assert found == naive.find_all(patterns, text, kind)


@pytest.mark.parametrize("kind", naive.KINDS)
def test_rules_hold_across_cuts(kind):
    rng = random.Random(3)
    matcher = Matcher(["k图", "图", "ak"], case="unicode", skip_chars="-", whole_words=True)
    text = naive.random_text(rng, 30_000, 30_000, "a\u212a图-- 😀")
    assert feed_in_pieces(matcher, text, kind, rng) == matcher.find_all(text, kind) != []


def test_matches_arrive_before_the_end_with_their_values():
    stream = Matcher({"图书": "book"}).stream()
    assert stream.feed("😀图") == []
    assert [(m.start, m.end, m.value) for m in stream.feed("书" + " " * 100)] == [(1, 3, "book")]


@pytest.mark.parametrize("others", [0, 4000], ids=["few patterns", "over 32 KiB of patterns"])
def test_a_match_arrives_as_soon_as_it_is_final(others):
    matcher = Matcher(["tea", "teapot", "图书", *(f"pattern {n:06}" for n in range(others))])
    stream = matcher.stream()
    assert stream.feed("😀 tea") == []
    assert [(*m, m.text) for m in stream.feed("!")] == [(0, 2, 5, "tea")]
    assert [(*m, m.text) for m in stream.feed("图书")] == [(2, 6, 8, "图书")]
    assert stream.finish() == []
    assert matcher.stream("overlapping").feed("tea") == [(0, 0, 3)]


@pytest.mark.parametrize("others", [0, 4000], ids=["few patterns", "over 32 KiB of patterns"])
@pytest.mark.parametrize(
    ("rules", "text", "matched"),
    [
        ({"case": "unicode"}, "😀 TEA", "TEA"),
        ({"whole_words": True}, "teas tea,", "tea"),
        ({"fold_accents": True}, "téa\u0301!", "téa\u0301"),
        ({"skip_noise": True}, "t-e—a", "t-e—a"),
        ({"allow": ["tea cup"]}, "tea cup, tea cur", "tea"),
        ({"forms": ["url"]}, "te%61", "te%61"),
    ],
)
def test_under_rules_a_match_arrives_as_soon_as_it_is_final(rules, text, matched, others):
    stream = Matcher(["tea", *(f"xylophone {n:06}" for n in range(others))], **rules).stream()
    *before, last = [[m.text for m in stream.feed(char)] for char in text]
    assert (any(before), last, stream.finish()) == (False, [matched], [])


def test_an_indicator_arrives_at_the_end_of_its_token():
    stream = Matcher.from_indicators({"f": "a.test\n10.1.2.3"}).stream()
    assert stream.feed("图 a.test") == []
    assert stream.feed(" 10.1.2.3") == [(0, 2, 8)]
    assert stream.feed("4, 10.1.2.3,") == [(1, 20, 28)]


def test_a_line_end_releases_matches_unless_one_could_cross_it():
    assert Matcher(["tea"], whole_words=True).stream().feed("tea\n") == [(0, 0, 3)]
    assert Matcher.from_indicators({"f": "a.test"}).stream().feed("a.test\n") == [(0, 0, 6)]
    stream = Matcher(["tea", "tea pot"], fold_space=True).stream()
    assert stream.feed("tea\n") == []
    assert stream.feed("pot") + stream.finish() == [(1, 0, 7)]


def test_a_finished_stream_refuses_more():
    stream = Matcher(["a"]).stream()
    assert stream.finish() == []
    with pytest.raises(ValueError, match="finished"):
        stream.feed("a")
    with pytest.raises(ValueError, match="finished"):
        stream.finish()


def test_chunks_cannot_change_type():
    stream = Matcher([]).stream()
    stream.feed("a")
    with pytest.raises(TypeError, match="began with str"):
        stream.feed(b"a")
