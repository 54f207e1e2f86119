"""Follows a page of the manual as its reader does, in an empty folder with hpgoal on the PATH:

    /usr/bin/python3 tests/apps/pages.py doc/tutorial.md FOLDER

A block after "as `NAME`:" is saved, and an `sh` block is run. A `text` block shows lines that the last `sh` block
printed, with "..." for those left out. An `ini` block that is not saved is a part of a problem file.
"""
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# The viewers need a screen, so only their file is checked. test_run.py covers ./run itself.
STAND_INS = 'paraview() { test -s "$1"; }; xdg-open() { test -s "$1"; }; ./run() { test -z "$*" -o "$*" = test; }'
NEXT_BLOCK = "--- the next block ---"


@dataclass
class Block:
    kind: str
    text: str
    saved_as: str | None


def blocks_of(page: Path) -> list[Block]:
    text = page.read_text(encoding="utf-8")
    return [Block(block[1], block[2], name[1] if name else None) for block in BLOCK.finditer(text)
            for name in [re.search(r"\bas\s+`(\S+)`:\s*$", text[:block.start()])]]


def follow(page: Path, folder: Path, build: Path) -> list[tuple[str, str]]:
    """Returns each `text` block with what was really printed. Raises an error if a command fails."""
    script, shown, n_commands = ["set -e", STAND_INS], [], 0
    for block in blocks_of(page):
        if block.saved_as:
            script.append(f"cat > {block.saved_as} <<'END_OF_FILE'\n{block.text}END_OF_FILE")
        elif block.kind == "sh":
            script += [f"echo '{NEXT_BLOCK}'", block.text]
            n_commands += 1
        elif block.kind == "text":
            shown.append((block.text, n_commands))
        elif block.kind != "ini":
            raise ValueError(f"This block is neither a command, a file, a part of one, nor output:\n{block.text}")
    run = subprocess.run(["bash", "-c", "\n".join(script)], cwd=folder, stdin=subprocess.DEVNULL,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", timeout=900,
                         env={**os.environ, "PATH": f"{build / 'bin'}:{os.environ['PATH']}"})
    if run.returncode != 0:
        raise RuntimeError(f"A command of {page.name} ended with code {run.returncode}:\n{run.stdout[-3000:]}")
    printed = run.stdout.split(NEXT_BLOCK)
    return [(text, printed[command]) for text, command in shown]


if __name__ == "__main__":
    programs = Path(os.environ.get("HPGOAL_BUILD", ROOT / "build")).resolve()
    for _, output in follow(Path(sys.argv[1]), Path(sys.argv[2]), programs):
        print(output)
