"""The work that an instrumented build is run on, so that the optimiser knows what is hot.

It is the code bases and the workloads that `tools/compare` times, and the examples. Code that none of it reaches is
optimised for size, so it goes through every front end and style.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import peers
from code_bases import CODE_BASES
from workloads import WORKLOADS

from .platforms import ROOT
from .toolchain import Words

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "layvm-peers"
# At full size the generated loops would outweigh the code bases, whose code would then not count as hot.
SCALE = 0.1
THEMES = 8
# A loop of nothing but arithmetic runs as number-only instructions, which little else reaches.
LOOPS = {
    "loop.lay": """fall = () {
      $height = 1px; $turns = 0
      for $n in 1..300000 {
        $height = ($height * 0.9 + $n * 1px - 2mm) / 1.1; $turns = $turns + $n % 7
        if $height > 900px { $height = $height - 800px }
      }
      top: $height; order: $turns
    }
    a { fall() }""",
    "loop.scss": """@use "sass:math";
    a {
      $height: 1px; $turns: 0;
      @for $n from 1 through 300000 {
        $height: math.div($height * 0.9 + $n * 1px - 2mm, 1.1); $turns: $turns + $n % 7;
        @if $height > 900px { $height: $height - 800px; }
      }
      top: $height; order: $turns;
    }""",
}

# The entries of a code base, their load path, and a `$primary` for each theme.
Sources = tuple[list[Path], Path, tuple[str, ...]]


def code_bases() -> Iterator[Sources]:
    for base in CODE_BASES.values():
        root = CACHE / "packages" / base.package.replace("/", "-")
        folder = root / "node_modules" / base.package.rsplit("@", 1)[0]
        if not folder.exists():
            peers.npm_install([base.package], root)
        yield sorted(folder.glob(base.entries)), folder / base.load_path, base.brand_colours[:THEMES]


def code_base_runs(command: Path) -> Iterator[Words]:
    """One plain build of each code base. The command's file name may have a suffix."""
    for entries, load_path, _ in code_bases():
        if command.name.startswith("laysass"):
            yield [command, "-I", load_path, *(f"{entry}:out/{entry.stem}.css" for entry in entries)]
        else:
            yield [command, "-I", load_path, *entries, "-o", "out/"]


def laysass_runs(programs: Path) -> Iterator[Words]:
    yield from code_base_runs(programs / "laysass")
    for name in WORKLOADS:
        yield [programs / "laysass", "--no-source-map", f"{name}/scss:out"]
    yield [programs / "laysass", "loop.scss"]


def command_runs(programs: Path, scratch: Path) -> Iterator[Words]:
    layvm, layc = programs / "layvm", programs / "layc"
    yield from laysass_runs(programs)
    for entries, load_path, colours in code_bases():
        given: Words = ["--quiet", "-I", load_path, *entries]
        if colours:
            themes = (json.dumps({"name": colour[1:], "vars": {"primary": colour}}) + "\n" for colour in colours)
            (scratch / "themes.jsonl").write_text("".join(themes))
            given = [*given, "--themes", "themes.jsonl"]
        for style in ("expanded", "expanded", "compressed"):
            yield [layvm, *given, "--style", style, "-o", "out/"]
        if len(entries) == 1 and not colours:
            yield [layc, *given, "-o", "stored.layb"]
            yield [layvm, "--quiet", "stored.layb"]
    for name, make in WORKLOADS.items():
        words = [word if word.startswith("-") else f"{name}/{word}" for word in make(SCALE).arguments]
        yield [layvm, *words, "-o", "out/"]
    yield [layvm, "loop.lay"]
    yield [layvm, "sheet/lay/main.lay", "-o", "plain.css"]
    yield [layvm, "plain.css"]
    yield [layc, "sheet/lay/main.lay", "-o", "stored.layb"]
    yield [layvm, "stored.layb", "--style", "compressed"]
    yield [layvm, ROOT / "examples/site", ROOT / "examples/sass-site", "-o", "out/"]


def addon_runs(programs: Path, _: Path) -> Iterator[Words]:
    yield from laysass_runs(programs)
    for entries, load_path, _colours in code_bases():
        yield ["node", ROOT / "tools/npm/train.mjs", programs / "package", load_path, *entries]


def train(programs: Path, profiles: Path, is_addon: bool) -> None:
    """Runs the instrumented programs of one folder, which leave their raw profiles in another."""
    env = {**os.environ, "LLVM_PROFILE_FILE": str(profiles / "%m.profraw")}
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for path, text in LOOPS.items():
            (scratch / path).write_text(text)
        for name, make in WORKLOADS.items():
            for path, text in make(SCALE).files.items():
                (scratch / name / path).parent.mkdir(parents=True, exist_ok=True)
                (scratch / name / path).write_text(text)
        for command in (addon_runs if is_addon else command_runs)(programs, scratch):
            shutil.rmtree(scratch / "out", ignore_errors=True)
            done = subprocess.run(command, cwd=scratch, env=env, capture_output=True, check=False)
            if done.returncode:
                sys.exit(f"Training failed on {' '.join(map(str, command[:6]))}:\n{done.stderr.decode()[-2000:]}")
