"""Times gillnet.yara beside yara-python, yara-x and boreal-python, and prints Markdown tables.

Install the package and requirements.txt first. All four get the same rule files, which are those
that all can compile, and read the same files from the page cache on one thread.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import boreal
import gillnet
import yara
import yara_x

# Public sets expect these. They are the same for every file, since peers pay to change them.
EXTERNALS = dict.fromkeys(["filename", "filepath", "extension", "filetype", "owner"], "")
# A contestant gets no more rounds once it has had this long.
ENOUGH_SECONDS = 2.0
MOST_ROUNDS = 3

# Gives the number of rules that hold for a file.
Scan = Callable[[str], int]


def with_gillnet(paths: list[str]) -> Scan:
    rules = gillnet.yara.Rules(paths, externals=EXTERNALS)
    return lambda path: len(rules.scan_file(path))


def with_yara(paths: list[str]) -> Scan:
    rules = yara.compile(filepaths={path: path for path in paths}, externals=EXTERNALS)
    return lambda path: len(rules.match(path, fast=True))


def with_yara_x(paths: list[str]) -> Scan:
    compiler = yara_x.Compiler(relaxed_re_syntax=True)
    for name, value in EXTERNALS.items():
        compiler.define_global(name, value)
    for path in paths:
        compiler.new_namespace(path)
        compiler.add_include_dir(str(Path(path).parent))
        compiler.add_source(Path(path).read_text(encoding="utf-8", errors="replace"))
    scanner = yara_x.Scanner(compiler.build())
    scanner.fast_scan(True)
    return lambda path: len(scanner.scan_file(path).matching_rules)


def with_boreal(paths: list[str]) -> Scan:
    rules = boreal.compile(filepaths={path: path for path in paths}, externals=dict(EXTERNALS))
    return lambda path: len(rules.match(path, fast=True))


PEERS = {"yara-python": with_yara, "yara-x": with_yara_x, "boreal": with_boreal}


def files_under(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file()]


def compiles_everywhere(path: Path) -> bool:
    try:
        for compile_rules in [with_gillnet, *PEERS.values()]:
            compile_rules([str(path)])
    except Exception as error:
        print(f"<!-- left out {path.name}: {str(error).splitlines()[0]} -->")
        return False
    return True


def compile_all(root: Path, copy: Path) -> dict[str, tuple[float, Scan]]:
    """Each contestant's best time to compile, and its scan."""
    files = [file for file in files_under(root) if file.suffix in (".yar", ".yara")]
    usable = [file for file in files if compiles_everywhere(file)]
    # gillnet gives each file a namespace, as the peers do here, when it finds them in a folder.
    copy.mkdir()
    for index, file in enumerate(usable):
        (copy / f"{index:05}.yar").write_text(f'include "{file.resolve()}"', encoding="utf-8")
    paths = [str(file) for file in usable]
    builds = {"gillnet": (with_gillnet, [str(copy)])}
    builds |= {name: (compile_rules, paths) for name, compile_rules in PEERS.items()}
    best: dict[str, tuple[float, Scan]] = {}
    for _ in range(MOST_ROUNDS):
        for name, (compile_rules, given) in builds.items():
            if name not in best or best[name][0] < ENOUGH_SECONDS:
                start = time.perf_counter()
                scan = compile_rules(given)
                seconds = time.perf_counter() - start
                best[name] = (min(seconds, best.get(name, (seconds,))[0]), scan)
    return best


def race(scans: dict[str, Scan], paths: list[str]) -> dict[str, tuple[list[float], int]]:
    """Each contestant's time for each round, and its count of verdicts."""
    results: dict[str, tuple[list[float], int]] = {name: ([], 0) for name in scans}
    for _ in range(MOST_ROUNDS):
        for name, scan in scans.items():
            times, _ = results[name]
            if sum(times) < ENOUGH_SECONDS:
                start = time.perf_counter()
                count = sum(map(scan, paths))
                results[name] = ([*times, time.perf_counter() - start], count)
    return results


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def named_path(text: str) -> tuple[str, Path]:
    name, _, path = text.partition("=")
    return name, Path(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option, about in [("--rules", "a file or folder of rules"), ("--files", "what to scan")]:
        parser.add_argument(
            option, type=named_path, action="append", required=True, metavar="NAME=PATH", help=about
        )
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    names = ["gillnet", *PEERS]
    compiling = [row("rules", *names), row("---", *["--:"] * len(names))]
    scanning = [row("rules", "files", *names, "ratio", "first round", "verdicts")]
    scanning.append(row("---", "---", *["--:"] * (len(names) + 3)))
    for rules_name, root in options.rules:
        with tempfile.TemporaryDirectory() as scratch:
            compiled = compile_all(root, Path(scratch) / "rules")
        compiling.append(row(rules_name, *(f"{compiled[name][0]:.3f}" for name in names)))
        for files_name, folder in options.files:
            files = files_under(folder)
            megabytes = sum(len(file.read_bytes()) for file in files) / 1e6
            results = race({name: it[1] for name, it in compiled.items()}, list(map(str, files)))
            speeds = [f"{megabytes / min(results[name][0]):,.0f}" for name in names]
            ours, peer = results["gillnet"][0], min(min(results[name][0]) for name in PEERS)
            ratios = [f"{peer / min(ours):.1f}x", f"{peer / ours[0]:.1f}x"]
            counts = [str(results[name][1]) for name in names]
            verdicts = counts[0] if len(set(counts)) == 1 else ", ".join(counts)
            scanning.append(row(rules_name, files_name, *speeds, *ratios, verdicts))
    print("MB/s:", "", *scanning, "", "Seconds to compile:", "", *compiling, sep="\n")


if __name__ == "__main__":
    main()
