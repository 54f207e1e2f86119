"""Runs clang-tidy on C++ sources, and through them on their headers: clang_tidy.py BUILD_FOLDER FILE...

Nearly all of clang-tidy's time goes into the headers of Eigen, GoogleTest and the standard library, so the sources of
a folder are checked as one text. A file whose names clash with another's moves to a further batch, and every finding
is confirmed and reported by a run on its file alone.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# clang-tidy refuses to run without a check, and this one costs nothing.
PARSE_ONLY = "--checks=-*,misc-unused-alias-decls"

Flags = tuple[str, ...]


def portable_flags(command: str) -> Flags:
    """What decides how a file is parsed, without GCC's warnings and its precompiled header."""
    words = shlex.split(command)
    flags: list[str] = []
    for word, following in zip(words, words[1:]):
        if word == "-isystem":
            flags += [word, following]
        elif word.startswith(("-I", "-D", "-std=")):
            flags.append(word)
    return tuple(flags)


def sources_in(compiled: Path) -> list[Path]:
    """A file that CMake has made for a unity build stands for those that it includes."""
    if compiled.parent.name != "Unity":
        return [compiled.resolve()]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', compiled.read_text())]


def tidy(file: Path, flags: Flags, *options: str) -> str:
    """The findings, or nothing."""
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", *options, str(file), "--", *flags]
    run = subprocess.run([*command, "-ferror-limit=0"], capture_output=True, text=True, errors="replace")
    return "" if run.returncode == 0 else run.stdout or run.stderr or f"{file}: clang-tidy crashed\n"


def suspects(files: list[Path], flags: Flags, *options: str) -> list[Path]:
    """The files that cause findings when joined. A finding in a header may come from any of them."""
    lines = [(file, line) for file in files for line in file.read_bytes().splitlines()]
    with tempfile.TemporaryDirectory() as folder:
        joined = Path(folder) / "joined.cc"
        joined.write_bytes(b"".join(line + b"\n" for _, line in lines))
        findings = tidy(joined, (*flags, "-iquote", str(files[0].parent)), *options)
    places = re.findall(r"^(.*?):(\d+):\d+: (?:fatal )?error", findings, re.MULTILINE)
    if findings and (not places or any(name != str(joined) for name, _ in places)):
        return files
    named = {lines[int(line) - 1][0] for _, line in places}
    return [file for file in files if file in named]


def check(files: list[Path], flags: Flags) -> str:
    if len(files) > 1:
        clashing = suspects(files, flags, PARSE_ONLY)
        if clashing:
            apart = clashing if len(clashing) < len(files) else files[::2]
            return check([file for file in files if file not in apart], flags) + check(apart, flags)
        files = suspects(files, flags)
    return "".join(tidy(file, flags) for file in files)


def main(build: Path, files: list[Path]) -> int:
    commands = json.loads((build / "compile_commands.json").read_text())
    flags_of = {source: portable_flags(entry["command"])
                for entry in commands for source in sources_in(Path(entry["file"]))}
    # Sources outside the build, such as the outside project of the tests, are parsed as the library is.
    default = flags_of[ROOT / "lib" / "hpgoal" / "base" / "distribution.cc"]

    batches: dict[tuple[Path, Flags], list[Path]] = defaultdict(list)
    for file in files:
        if file.suffix == ".cc":
            batches[file.parent, flags_of.get(file, default)].append(file)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        longest_first = sorted(batches.items(), key=lambda batch: -len(batch[1]))
        findings = "".join(pool.map(lambda batch: check(batch[1], batch[0][1]), longest_first))
    print(findings or f"clang-tidy found nothing in {sum(map(len, batches.values()))} sources.")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), [Path(name).resolve() for name in sys.argv[2:]]))
