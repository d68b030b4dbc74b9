"""Finds or installs what a release is built with. Only rustup installs outside Cargo's target folder."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from .platforms import ROOT

WORK = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "dist"
ZIG_PACKAGES = ("cargo-zigbuild==0.24.1", "ziglang==0.17.1")

Words = Sequence[str | Path]


def run(command: Words, env: Mapping[str, str] | None = None) -> str:
    """Gives the command's standard output, and ends the release if it fails."""
    # These would take the place of the release's own flags.
    inherited = {name: value for name, value in os.environ.items() if not name.endswith("RUSTFLAGS")}
    done = subprocess.run(command, cwd=ROOT, env={**inherited, **(env or {})}, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(f"This ended with status {done.returncode}: {' '.join(map(str, command))}")
    return done.stdout.decode().strip()


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        sys.exit(f"tools/release needs these on PATH: {', '.join(missing)}")


@cache
def rustc_fact(name: str) -> str:
    """A line of `rustc -vV`, such as `host`."""
    return dict(line.split(": ", 1) for line in run(["rustc", "-vV"]).splitlines()[1:])[name]


@cache
def sysroot() -> Path:
    return Path(run(["rustc", "--print", "sysroot"]))


def rustup(*words: str) -> bool:
    return bool(shutil.which("rustup")) and subprocess.run(["rustup", *words], cwd=ROOT, check=False).returncode == 0


def from_conda_forge(package: str, file: str, remedy: str) -> Path:
    prefix = WORK / "conda" / package.replace("=", "-")
    if not (prefix / file).exists():
        if not shutil.which("micromamba"):
            sys.exit(f"`{remedy}` fails, and there is no micromamba on PATH to fetch conda-forge's {package} instead.")
        run(["micromamba", "create", "--yes", "--quiet", "--prefix", prefix, "--channel", "conda-forge", package])
    return prefix / file


@cache
def standard_library(target: str) -> dict[str, str]:
    """The environment in which Cargo has one for `target`: rustup's if it can be had, or else one built from source."""
    if (sysroot() / "lib/rustlib" / target / "lib").is_dir() or rustup("target", "add", target):
        return {}
    package, remedy = f"rust-src={rustc_fact('release')}", f"rustup target add {target}"
    source = from_conda_forge(package, "lib/rustlib/src/rust/library", remedy)
    return {
        "RUSTC_BOOTSTRAP": "1",
        "CARGO_UNSTABLE_BUILD_STD": "std,panic_abort",
        # Cargo has no other way to be told of a source outside the toolchain's own folder.
        "__CARGO_TESTS_ONLY_SRC_ROOT": str(source),
    }


@cache
def llvm_profdata() -> Path:
    """It must come from the same LLVM as rustc, since the format of raw profiles changes."""
    bundled = sysroot() / "lib/rustlib" / rustc_fact("host") / "bin/llvm-profdata"
    if bundled.exists() or rustup("component", "add", "llvm-tools"):
        return bundled
    major = rustc_fact("LLVM version").split(".")[0]
    return from_conda_forge(f"llvm-tools={major}", "bin/llvm-profdata", "rustup component add llvm-tools")


@cache
def zig_folder() -> Path:
    """Zig compiles the C and links for every platform, and cargo-zigbuild translates rustc's flags for it."""
    prefix = WORK / "zig"
    if not (prefix / "bin/pip").exists():
        run([sys.executable, "-m", "venv", prefix])
    run([prefix / "bin/pip", "install", "--quiet", "--disable-pip-version-check", *ZIG_PACKAGES])
    return next(prefix.glob("lib/*/site-packages/ziglang"))


def zig_environment() -> dict[str, str]:
    zig_folder()
    return {"PATH": f"{WORK / 'zig/bin'}{os.pathsep}{os.environ['PATH']}"}
