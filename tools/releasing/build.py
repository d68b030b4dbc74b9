"""Compiles and links the commands and the addon.

A profile fits only the target that it was recorded on, so only this machine's platform gets profile-guided,
whole-program optimisation.
"""

import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import training
from .platforms import ADDON, COMMANDS, GLIBC, MACOS, ROOT, Platform
from .toolchain import WORK, Words, llvm_profdata, run, standard_library, zig_environment, zig_folder

ADDON_PACKAGE = ("--package", "laysass-addon")
EVERYTHING = ("--package", "layvm", *ADDON_PACKAGE)
APPLE = Path(__file__).with_name("apple")
WASM_TARGET = "wasm32-wasip1"
INSTRUMENTED = ("-Cprofile-generate", "--cfg=layvm_instrumented")
# The counters are in the library before it is linked, so optimising the whole program as well would only take time.
QUICK_LINK = ("--", "-Copt-level=0")
# Relocating a program and loading three shared libraries takes 0.7 ms, a fifth of a small build.
STATIC = ("-Ctarget-feature=+crt-static", "-Crelocation-model=static")
# Messages of panics name source files, and should not tell where this machine keeps them.
HIDDEN_HOME = f"--remap-path-prefix={Path.home()}=~"
# Keeps hot code together, so that fewer pages are touched.
HOT_TOGETHER = "-Clink-arg=-Wl,-z,keep-text-section-prefix"
# Moves the blocks that never ran out of their functions, which saves 1% of a Sass build's time.
COLD_APART = "-Cllvm-args=-enable-split-machine-functions -mfs-psi-cutoff=0 -enable-ext-tsp-block-placement"
ORDERED = f"-Clinker={Path(__file__).with_name('ordered_link.py')}"
# mimalloc sets aside a slice for each size of object. With 16 KiB slices in place of 64 KiB, a short build touches
# three huge pages in place of five, and takes 5% less time. A slice must hold a whole page, hence the one target.
SMALL_SLICES = {"CFLAGS_x86_64_unknown_linux_gnu": "-DMI_SEGMENT_SLICE_SHIFT=14"}
# With 512 KiB segments in place of one of 8 MiB for each thread, threads share their huge pages. The commands then
# touch a tenth fewer, and `touch_ahead` in `src/driver/memory.rs` can work.
SMALL_SEGMENTS = {"CFLAGS_x86_64_unknown_linux_gnu": "-DMI_SEGMENT_SLICE_SHIFT=13 -DMI_SEGMENT_SHIFT=19"}
SHARES_PAGES = "--cfg=layvm_shared_pages"
# mimalloc's usual way to hear that a thread has ended needs pragmas of Microsoft's, which Zig ignores. Zig also refuses
# `__DATE__`.
WINDOWS_C = {"CFLAGS_x86_64_pc_windows_gnu": "-DMI_WIN_INIT_USE_FLS -Wno-date-time"}


def cargo(
    platforms: list[Platform], verb: str, profile: str, words: Words, flags: Words = (), zig: bool = False
) -> None:
    """One run for several platforms keeps every core busy, though most of each is one crate on one core."""
    env = {**SMALL_SLICES, **WINDOWS_C, "CARGO_INCREMENTAL": "0", "CARGO_PROFILE_RELEASE_STRIP": "true"}
    env |= {"MACOSX_DEPLOYMENT_TARGET": MACOS, "LIBNODE_PATH": str(empty_libnode())}
    env |= zig_environment() if zig else {}
    env |= SMALL_SEGMENTS if SHARES_PAGES in flags else {}
    command: list[str | Path] = ["cargo-zigbuild" if zig else "cargo", verb, "--locked", "--profile", profile]
    for platform in platforms:
        target, own = platform.rust_target, [*flags, HIDDEN_HOME]
        env |= standard_library(target)
        if zig and platform.is_musl:
            # Only a program that loads musl at run time can load a library.
            own.append("-Ctarget-feature=-crt-static")
        if platform.is_macos:
            # Zig would export every function of the addon, and so drop none, which doubles its size.
            own += ["-Clinker=rust-lld", f"-Lframework={APPLE}", f"-Lnative={APPLE}", f"-Lnative={apple_system()}"]
        command += ["--config", f"target.{target}.rustflags={json.dumps(own)}"]
        command += ["--target", f"{target}.{GLIBC}" if zig and target.endswith("linux-gnu") else target]
    run([*command, "--target-dir", WORK, *words], env)


def output(platform: Platform, profile: str) -> Path:
    return WORK / platform.rust_target / ("debug" if profile == "dev" else profile)


def apple_system() -> Path:
    """Zig's description of macOS's C library, under each name that Rust links it by."""
    folder = WORK / "apple"
    folder.mkdir(exist_ok=True)
    # It lists a processor that rustc's linker does not know.
    text = re.sub(r",\s*arm64e\.x1-\w+", "", (zig_folder() / "lib/libc/darwin/libSystem.tbd").read_text())
    for name in ("System", "c", "m"):
        (folder / f"lib{name}.tbd").write_text(text)
    return folder


def empty_libnode() -> Path:
    """With MinGW, napi insists on linking `libnode.dll`, though it looks Node's functions up at run time."""
    folder = WORK / "libnode"
    if not (folder / "libnode.dll").exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "libnode.a").write_text("!<arch>\n")
        (folder / "libnode.dll").touch()
    return folder


def copy_commands(platform: Platform, built: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in map(platform.program, COMMANDS):
        # A program that is running cannot be written to.
        (folder / name).unlink(missing_ok=True)
        shutil.copy(built / name, folder)


def copy_addon(platform: Platform, built: Path, folder: Path) -> None:
    """Fills a folder of the npm package's `native`."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(built / platform.addon_library, folder / ADDON)
    search = [] if platform.is_windows or platform.is_macos else ["-dynamic", "-ldl", "-Wl,-rpath,$ORIGIN"]
    # With other flags than the addon was linked with, Zig would spend minutes on building its C library again.
    compiler: Words = [zig_folder() / "zig", "cc", "-target", platform.zig_target, "-fno-sanitize=all", "-s"]
    run([*compiler, ROOT / "tools/addon/launcher.c", *search, "-o", folder / platform.program("laysass")])


def profile_flags(instrumented: Path, train: Callable[[Path], None]) -> Words:
    """Trains, unless this very file has been trained before."""
    profile = WORK / "profiles" / f"{hashlib.sha256(instrumented.read_bytes()).hexdigest()[:16]}.profdata"
    if not profile.exists():
        profile.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory() as raw:
            train(Path(raw))
            run([llvm_profdata(), "merge", "--output", profile, raw])
    return [f"-Cprofile-use={profile}"]


def tuned_commands(platform: Platform, folder: Path) -> None:
    built = output(platform, "release")
    is_x64 = platform.name == "linux-x64"
    sharing, layout = ([SHARES_PAGES], [COLD_APART, ORDERED]) if is_x64 else ([], [])
    # This build is not static, because counters keep unused functions alive, and some call what a static glibc lacks.
    for name in COMMANDS:
        cargo([platform], "rustc", "release", ["--bin", name, *QUICK_LINK], [*INSTRUMENTED, *sharing])
    guided = profile_flags(built / "layvm", lambda raw: training.train(built, raw, is_addon=False))
    cargo([platform], "build", "release", [], [*STATIC, HOT_TOGETHER, *layout, *sharing, *guided])
    copy_commands(platform, built, folder)


def tuned_addon(platform: Platform, folder: Path) -> None:
    built = output(platform, "addon")
    cargo([platform], "rustc", "addon", [*ADDON_PACKAGE, *QUICK_LINK], INSTRUMENTED)

    def train(raw: Path) -> None:
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            copy_addon(platform, built, scratch / "native" / platform.name)
            run(["tar", "-C", scratch, "-xf", pack(scratch / "native", scratch, wasm="")])
            (scratch / "laysass").symlink_to(f"package/native/{platform.name}/laysass")
            training.train(scratch, raw, is_addon=True)

    guided = profile_flags(built / platform.addon_library, train)
    cargo([platform], "zigbuild", "addon", ADDON_PACKAGE, guided, zig=True)
    copy_addon(platform, built, folder)


def cross(platforms: list[Platform], profile: str, stage: Path) -> None:
    """Fills `stage/PLATFORM` with the commands, and `stage/native/PLATFORM` with the addon."""
    if platforms:
        cargo(platforms, "zigbuild", profile, [*EVERYTHING, "--keep-going"], zig=True)
    for platform in platforms:
        copy_commands(platform, output(platform, profile), stage / platform.name)
        copy_addon(platform, output(platform, profile), stage / "native" / platform.name)


def check(platforms: list[Platform]) -> None:
    cargo(platforms, "clippy", "dev", [*EVERYTHING, "--", "-D", "warnings"], zig=True)


def wasm_module() -> str:
    env = {**standard_library(WASM_TARGET), "CARGO_ENCODED_RUSTFLAGS": HIDDEN_HOME}
    if standard_library(WASM_TARGET):
        # Rust's source comes without the C library that rustup's target has, and Zig has one.
        env |= {**zig_environment(), "WASM_CARGO": "cargo-zigbuild"}
    return run([ROOT / "tools/wasm/build"], env).splitlines()[-1]


def check_wasm() -> None:
    words: Words = ["--locked", "--package", "laysass-wasm", "--target", WASM_TARGET, "--target-dir", WORK]
    run(["cargo", "clippy", *words, "--", "-D", "warnings"], standard_library(WASM_TARGET))


def pack(native: Path, folder: Path, wasm: str) -> Path:
    """Gives the npm tarball."""
    env = {"LAYSASS_NATIVE": str(native), "LAYSASS_WASM_MODULE": wasm}
    return Path(run([ROOT / "tools/npm/pack", folder], env).splitlines()[-1])
