"""The platforms of a release."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent.parent
COMMANDS = ("layvm", "layc", "laysass")
ADDON = "laysass.node"


@dataclass(frozen=True)
class Platform:
    # As `tools/npm/lib/native.js` spells it.
    name: str
    rust_target: str
    # With the oldest glibc or macOS that the programs run on.
    zig_target: str

    @property
    def is_windows(self) -> bool:
        return "windows" in self.rust_target

    @property
    def is_macos(self) -> bool:
        return "apple" in self.rust_target

    @property
    def is_musl(self) -> bool:
        return "musl" in self.rust_target

    def program(self, name: str) -> str:
        return f"{name}.exe" if self.is_windows else name

    @property
    def addon_library(self) -> str:
        """What Cargo calls the addon."""
        return "laysass_addon.dll" if self.is_windows else f"liblaysass_addon.{'dylib' if self.is_macos else 'so'}"


GLIBC, MACOS = "2.17", "11.0"
PLATFORMS = {
    platform.name: platform
    for platform in [
        Platform("linux-x64", "x86_64-unknown-linux-gnu", f"x86_64-linux-gnu.{GLIBC}"),
        Platform("win32-x64", "x86_64-pc-windows-gnu", "x86_64-windows-gnu"),
        Platform("darwin-arm64", "aarch64-apple-darwin", f"aarch64-macos.{MACOS}"),
        Platform("darwin-x64", "x86_64-apple-darwin", f"x86_64-macos.{MACOS}"),
        Platform("linux-arm64", "aarch64-unknown-linux-gnu", f"aarch64-linux-gnu.{GLIBC}"),
        Platform("linux-musl-x64", "x86_64-unknown-linux-musl", "x86_64-linux-musl"),
        Platform("linux-musl-arm64", "aarch64-unknown-linux-musl", "aarch64-linux-musl"),
    ]
}
