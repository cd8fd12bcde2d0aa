"""What a call does to its process. Each test has a new one, with no other library's threads."""

import subprocess
import sys

import pytest


def run(script):
    command = [sys.executable, "-c", "from gillnet import Matcher, columns\n" + script]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_threads_have_ended_when_a_call_returns():
    script = """
import os
matcher, rows = Matcher(["needle"]), ["hay " * 1000] * 1100
text, counts = "".join(rows), set()
count_rows = lambda _, threads: columns.count(matcher, rows, threads=threads)
for _ in range(10):
    for call in (matcher.find_all, matcher.counts, count_rows):
        call(text, threads=4)
        counts.add(len(os.listdir("/proc/self/task")))
print(counts)
"""
    assert run(script) == "{1}\n"


@pytest.mark.parametrize(
    "call",
    [
        "many.find_all(text, 'overlapping', threads=1)",
        "many.find_all(text, 'overlapping', threads=2)",
        "many.find_all(text[:16_000], 'overlapping')",
        "list(many.find_iter(text, 'overlapping'))",
        "many.stream('overlapping').feed(text[:40_000])",
        "one.replace(text[:4000], long)",
        "one.replace(text[:4000], lambda match: long)",
        "columns.find_all(many, rows, kind='overlapping')",
        "columns.extract(many, rows, kind='overlapping', threads=1)",
        "columns.replace(one, rows, long[:1000])",
        "columns.find(Matcher({'a': long}), rows, with_values=True)",
        "Matcher([long] * 200)",
    ],
)
def test_running_out_of_memory_raises_memory_error(call):
    script = f"""
import resource
one, many = Matcher(["a"]), Matcher(["a"] * 80)
text, rows, long = "a" * 3_000_000, ["a" * 100] * 30_000, "b" * 1_000_000
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (100 << 20), resource.RLIM_INFINITY))
try:
    {call}
except MemoryError:
    print(one.find_all("cat"))
"""
    assert run(script) == "[Match(pattern=0, start=1, end=2, value=None)]\n"


def test_lists_need_no_other_library():
    script = """
import sys
print(columns.mask(Matcher(["a"]), ["cat", None]), {"numpy", "pyarrow"} & set(sys.modules))
"""
    assert run(script) == "['c*t', None] set()\n"
