"""The notices of all that is linked into the programs and is not this project's."""

import json
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from .platforms import ROOT, Platform
from .toolchain import run, rustc_fact, zig_folder

FILE_NAME = "LICENSES-THIRD-PARTY"
NOTICE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")
# Debian's, and then Fedora's.
LGPL_PATHS = (Path("/usr/share/common-licenses/LGPL-2.1"), Path("/usr/share/licenses/glibc/COPYING.LIB"))

# What is linked, and one of its notices.
Notice = tuple[str, str]


def crates(platforms: list[Platform]) -> Iterator[Notice]:
    # Unlike `cargo metadata`, the tree leaves out the crates of features that are off.
    tree = ["cargo", "tree", "--locked", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none"]
    lines = run([*tree, *(f"--target={platform.rust_target}" for platform in platforms)]).splitlines()
    linked = {" ".join(line.split()[:2]) for line in lines}
    for package in json.loads(run(["cargo", "metadata", "--locked", "--format-version=1"]))["packages"]:
        if package["source"] and f"{package['name']} v{package['version']}" in linked:
            name = f"{package['name']} {package['version']} ({package['license']})"
            files = sorted(Path(package["manifest_path"]).parent.rglob("*"))
            found = [file for file in files if file.name.upper().startswith(NOTICE_NAMES) and file.is_file()]
            yield from ((name, file.read_text(errors="replace")) for file in found)
            if not found:
                authors = ", ".join(package["authors"]) or f"the authors of {package['name']}"
                yield name, f"Copyright {authors}. The crate comes with no notice: see {package['repository']}."


def runtimes(platforms: list[Platform]) -> Iterator[Notice]:
    rust = f"The standard library of Rust {rustc_fact('release')} (MIT OR Apache-2.0), by the Rust Project Developers"
    yield rust, (ROOT / "LICENSE-APACHE").read_text()
    files = {"Zig's compiler runtime": "LICENSE", "LLVM's libunwind": "lib/libunwind/LICENSE.TXT"}
    if any(platform.is_windows for platform in platforms):
        files["The runtime of MinGW-w64"] = "lib/libc/mingw/COPYING"
    # WebAssembly's C library is made from musl, and the package always has that module.
    files |= {"musl": "lib/libc/musl/COPYRIGHT", "wasi-libc": "lib/libc/wasi/LICENSE-MIT"}
    yield from ((name, (zig_folder() / path).read_text(errors="replace")) for name, path in files.items())


def glibc() -> Notice:
    text = next((path.read_text() for path in LGPL_PATHS if path.exists()), None)
    if text is None:
        sys.exit(f"The archive needs the text of glibc's licence, at {LGPL_PATHS[0]}.")
    name = f"{os.confstr('CS_GNU_LIBC_VERSION')} (LGPL-2.1-or-later), linked statically into the three commands"
    return name, f"To link them with another glibc, run `tools/release --bin` in layvm's source.\n\n{text}"


def notices(platforms: list[Platform], holds_glibc: bool) -> str:
    """Each text stands once, below all that it applies to."""
    names: defaultdict[str, set[str]] = defaultdict(set)
    for name, text in [*([glibc()] if holds_glibc else []), *runtimes(platforms), *crates(platforms)]:
        names[text.strip("\n")].add(name)
    rule = "=" * 80
    return "".join("\n".join([rule, *sorted(holders), rule, "", text, "\n"]) for text, holders in names.items())
