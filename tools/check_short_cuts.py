#!/usr/bin/env python3
"""Checks on a real project that the short cuts between Sass builds change nothing.

It works on a copy of FOLDER. `laysass --watch` rebuilds the entries after each of a series of random edits to their
files. Each time, the CSS, the source maps and the messages must be those of a new process with every short cut off.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.parse
from pathlib import Path

PATIENCE = 30
LITERAL = re.compile(r"#[0-9a-fA-F]{6}\b|(?<=[ (])\d*\.?\d+(?=px|r?em)|\b(?:true|false)(?= !default)")


def edited(text: str, chance: random.Random) -> str:
    """The text with one literal changed, a variable's default for choice, or else with a line added."""
    literals = list(LITERAL.finditer(text))
    defaults = [match for match in literals if "!default" in text[match.end() :].partition("\n")[0]]
    if not literals:
        return "\n" + text
    match = chance.choice(defaults[:60] or literals)
    flipped = {"true": "false", "false": "true"}.get(match[0], str(chance.randrange(1, 30)))
    new = f"#{chance.randrange(1 << 24):06x}" if match[0].startswith("#") else flipped
    return text[: match.start()] + new + text[match.end() :] + "\n"


def replace(path: Path, text: str) -> None:
    """In one step, or the watch could build once more from the file while it is empty."""
    temporary = path.with_suffix(".new")
    temporary.write_text(text)
    temporary.replace(path)


def outputs(folder: Path) -> dict[str, bytes]:
    """The maps and the CSS, without the temporary files of a write that is under way."""
    return {path.name: path.read_bytes() for path in folder.glob("[0-9]*") if path.suffix in (".css", ".map")}


def sources(folder: Path) -> list[Path]:
    maps = (json.loads(path.read_text()) for path in folder.glob("*.map"))
    urls = {url for source_map in maps for url in source_map["sources"]}
    return sorted((folder / urllib.parse.unquote(url)).resolve() for url in urls)


def check(laysass: list[str], entries: list[str], root: Path, edits: int, chance: random.Random) -> bool:
    def command(out: str) -> list[str]:
        return [*laysass, *(f"{entry}:{out}/{number}.css" for number, entry in enumerate(entries))]

    log, files, failures = root / "watch.log", list[Path](), 0
    with log.open("wb") as stream:
        watch = subprocess.Popen([*command("on"), "--watch"], cwd=root, stdout=subprocess.DEVNULL, stderr=stream)
    try:
        undo: tuple[Path, str] | None = None
        for edit in range(edits + 1):
            seen = log.stat().st_size if edit else 0
            if undo:
                replace(*undo)
            elif edit:
                # Variables reach furthest, so half of the edits go to the files that have most.
                weights = [1 + path.read_text().count("!default") * (edit % 2) for path in files]
                path = chance.choices(files, weights)[0]
                before = (path, path.read_text())
                replace(path, edited(before[1], chance))
            environment = {**os.environ, "LAYVM_NO_SHORT_CUTS": "1"}
            plain = subprocess.run(command("off"), cwd=root, env=environment, capture_output=True, check=False)
            want, deadline = outputs(root / "off"), time.monotonic() + PATIENCE
            # A watch builds again only the entries that an edit reaches, so the messages can be compared for one alone.
            while outputs(root / "on") != want or (len(entries) == 1 and log.read_bytes()[seen:] != plain.stderr):
                if time.monotonic() > deadline:
                    print(f"edit {edit} gives another result: see {root}")
                    return False
                time.sleep(0.02)
            time.sleep(0.2)
            files = files or sources(root / "off")
            undo = before if plain.returncode and edit and not undo else None
            failures += plain.returncode != 0
    finally:
        watch.kill()
    print(f"the same after each of {edits} edits, of which {failures} gave an error")
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("entries", nargs="+", help="relative to the folder")
    parser.add_argument("--laysass", type=Path, default=Path("target/release/laysass"))
    parser.add_argument("--flag", action="append", default=[], help="one for laysass, as in --flag=--load-path=lib")
    parser.add_argument("--edits", type=int, default=12)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    root = Path(tempfile.mkdtemp()) / "project"
    shutil.copytree(arguments.folder, root)
    laysass = [str(arguments.laysass.resolve()), *arguments.flag]
    if not check(laysass, arguments.entries, root, arguments.edits, random.Random(arguments.seed)):
        return 1
    shutil.rmtree(root.parent)
    return 0


if __name__ == "__main__":
    sys.exit(main())
