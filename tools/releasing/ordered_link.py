#!/usr/bin/env python3
"""A linker for rustc that puts the functions which a Sass build runs side by side.

A command maps its code 64 KiB at a time, and a profile does not cover the C library or tell what runs once from what
never does. So this links, traces some builds with Valgrind, and links again. It saves 1% of a Sass build's time, and 3%
if the command was last read from disk.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from releasing import training
from releasing.toolchain import Words, run


def functions_run(command: Words, scratch: Path) -> list[str]:
    trace = scratch / "trace"
    options = ["--tool=callgrind", "--demangle=no", "--show-below-main=yes", "--compress-strings=no"]
    traced: Words = ["valgrind", *options, f"--callgrind-out-file={trace}", *command]
    shutil.rmtree(scratch / "out", ignore_errors=True)
    if subprocess.run(traced, cwd=scratch, capture_output=True, check=False).returncode:
        # The order only matters to speed, and Valgrind does not know every processor.
        return []
    return sorted(set(re.findall(r"^fn=([^'\n]+)", trace.read_text(), re.MULTILINE)))


def main(words: list[str]) -> None:
    program = Path(words[words.index("-o") + 1])
    if not shutil.which("valgrind"):
        run(["cc", *words])
        return
    run(["cc", *(word for word in words if word != "-Wl,--strip-all")])
    with tempfile.TemporaryDirectory() as folder:
        order = Path(folder) / "order"
        commands = training.code_base_runs(program)
        counts = Counter(name for command in commands for name in functions_run(command, Path(folder)))
        order.write_text("".join(f"{name}\n" for name, _ in counts.most_common()))
        run(["cc", *words, f"-Wl,--symbol-ordering-file={order},--no-warn-symbol-ordering"])


if __name__ == "__main__":
    main(sys.argv[1:])
