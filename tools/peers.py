"""The compilers that layvm is timed beside, each at a pinned version and installed on first use."""

import subprocess
from pathlib import Path

CRATES = {"grass": "0.13.4", "sasso": "0.21.0"}
DART_SASS_VERSION = "1.102.0"


def crate(name: str, cache: Path) -> str:
    root = cache / f"{name}-{CRATES[name]}"
    if not (root / "bin" / name).exists():
        subprocess.run(["cargo", "install", name, "--version", CRATES[name], "--root", root], check=True)
    return str(root / "bin" / name)


def dart_sass(cache: Path) -> str:
    """The native build, which is several times faster than the JavaScript one."""
    root, pattern = cache / f"dart-sass-{DART_SASS_VERSION}", "node_modules/sass-embedded-*/dart-sass/sass"
    if not any(root.glob(pattern)):
        npm_install([f"sass-embedded@{DART_SASS_VERSION}"], root)
    return str(min(root.glob(pattern), key=lambda path: len(str(path))))


def npm_install(packages: list[str], root: Path) -> None:
    flags = ["--no-audit", "--no-fund", "--ignore-scripts", "--legacy-peer-deps", "--loglevel=error"]
    subprocess.run(["npm", "install", *flags, "--prefix", root, *packages], check=True, stdout=subprocess.DEVNULL)
