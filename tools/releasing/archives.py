"""One platform's archive."""

import hashlib
import shutil
import tempfile
import tomllib
from pathlib import Path

from .licences import FILE_NAME
from .platforms import ROOT, Platform

CHECKSUMS = "SHA256SUMS"


def checksums(files: list[Path]) -> str:
    """In the form that `sha256sum --check` reads."""
    return "".join(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in sorted(files))


def write(platform: Platform, programs: list[Path], notices: str, destination: Path) -> Path:
    version = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]["version"]
    name = f"layvm-{version}-{platform.name}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / name
        folder.mkdir()
        for file in [*programs, *ROOT.glob("LICENSE-*")]:
            shutil.copy(file, folder)
        (folder / FILE_NAME).write_text(notices)
        (folder / CHECKSUMS).write_text(checksums(list(folder.iterdir())))
        kind = "zip" if platform.is_windows else "gztar"
        return Path(shutil.make_archive(str(destination / name), kind, scratch, name, owner="root", group="root"))
