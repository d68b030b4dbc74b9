"""Times layvm and its peers on published Sass packages, and checks layvm's bytes against Dart Sass's."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import peers


@dataclass(frozen=True)
class CodeBase:
    package: str
    # A pattern inside the package. Each file that it matches is an entry.
    entries: str
    load_path: str = ""
    # If there are any, the entry is built once for each, with this as its `$primary`.
    brand_colours: tuple[str, ...] = ()


BRAND_COLOURS = tuple(f"#{number * 0x05_3B_71 % (1 << 24):06x}" for number in range(1, 51))
CODE_BASES = {
    "bootstrap": CodeBase("bootstrap@5.3.9", "scss/bootstrap.scss"),
    "bulma": CodeBase("bulma@1.0.4", "bulma.scss"),
    "foundation": CodeBase("foundation-sites@6.9.0", "assets/foundation.scss"),
    "govuk": CodeBase("govuk-frontend@6.6.0", "dist/govuk/index.scss"),
    "materialize": CodeBase("materialize-css@1.0.0", "sass/materialize.scss"),
    "pico": CodeBase("@picocss/pico@2.1.1", "scss/pico.scss"),
    "quasar": CodeBase("quasar@2.36.0", "src/css/index.sass"),
    "spectre": CodeBase("spectre.css@0.5.9", "src/spectre.scss"),
    "uswds": CodeBase("@uswds/uswds@3.14.0", "packages/uswds/_index.scss", "packages"),
    "vuetify": CodeBase("vuetify@3.13.5", "lib/styles/main.sass"),
    "vuetify-components": CodeBase("vuetify@3.13.5", "lib/components/V[!O]*/V*.sass"),
    "bootstrap-themes": CodeBase("bootstrap@5.3.9", "scss/bootstrap.scss", brand_colours=BRAND_COLOURS),
}
OURS = ["layvm", "layvm -j 1"]
PEERS = ["sasso", "grass", "Dart Sass"]

Command = list[str]


def commands(base: CodeBase, layvm: Path, cache: Path, scratch: Path) -> dict[str, list[list[Command]]]:
    """For each compiler, the lanes that run side by side, each a list of commands that write into `out`."""
    root = cache / "packages" / base.package.replace("/", "-")
    folder = root / "node_modules" / base.package.rsplit("@", 1)[0]
    if not folder.exists():
        peers.npm_install([base.package], root)
    entries, flags = sorted(folder.glob(base.entries)), ["--quiet", "-I", str(folder / base.load_path)]
    ours = [str(layvm), *flags, *map(str, entries), "-o", "out/"]
    if base.brand_colours:
        # The peers have no themes file, so each theme is an entry that configures the real one.
        themes = {f"theme{number}": colour for number, colour in enumerate(base.brand_colours)}
        lines = (f'{{"name": "{name}", "vars": {{"primary": "{colour}"}}}}\n' for name, colour in themes.items())
        (scratch / "themes.jsonl").write_text("".join(lines))
        ours += ["--themes", "themes.jsonl"]
        for name, colour in themes.items():
            (scratch / f"{name}.scss").write_text(f'@use "{base.entries}" with ($primary: {colour});\n')
        entries = [Path(f"{name}.scss") for name in themes]
    count = min(os.cpu_count() or 1, len(entries))
    shares = [[(str(entry), f"out/{entry.stem}.css") for entry in entries[lane::count]] for lane in range(count)]

    def batches(binary: str) -> list[list[Command]]:
        return [[[binary, *flags, "--no-source-map", *map(":".join, share)]] for share in shares]

    return {
        "layvm": [[ours]],
        "layvm -j 1": [[[*ours, "-j", "1"]]],
        "sasso": batches(peers.crate("sasso", cache)),
        "grass": [[[peers.crate("grass", cache), *flags, *pair] for pair in share] for share in shares],
        "Dart Sass": batches(peers.dart_sass(cache)),
    }


def timed_run(lanes: list[list[Command]], scratch: Path) -> float | None:
    """The seconds that all lanes take, or nothing if a command fails."""
    shutil.rmtree(scratch / "out", ignore_errors=True)
    (scratch / "out").mkdir()
    start, has_failed = time.perf_counter(), False
    for turn in range(len(lanes[0])):
        due = [lane[turn] for lane in lanes if turn < len(lane)]
        running = [subprocess.Popen(command, cwd=scratch, stderr=subprocess.DEVNULL) for command in due]
        statuses = [process.wait() for process in running]
        has_failed |= any(statuses)
    return None if has_failed else time.perf_counter() - start


def measure(lanes: dict[str, list[list[Command]]], scratch: Path, runs: int) -> tuple[dict[str, float], bool]:
    """The median time of each compiler that succeeds, and whether layvm wrote what Dart Sass did."""
    times: dict[str, list[float]] = {name: [] for name in lanes}
    written: dict[str, dict[str, bytes]] = {}
    for run in range(runs):
        # A run of over a second varies little, so three of those are enough.
        for name in [name for name, seen in times.items() if run < 3 or seen[0] < 1]:
            # A short run depends on which compiler ran before it, so each follows an untimed run of its own.
            if run > 0 and times[name][0] < 0.5:
                timed_run(lanes[name], scratch)
            if (seconds := timed_run(lanes[name], scratch)) is None:
                del times[name]
                continue
            times[name].append(seconds)
            written[name] = {file.name: file.read_bytes() for file in (scratch / "out").iterdir()}
    is_same = all(name in times and written[name] == written.get("Dart Sass") for name in OURS)
    return {name: statistics.median(seen) for name, seen in times.items()}, is_same


def compare(names: list[str], layvm: Path, cache: Path, scratch: Path, runs: int) -> bool:
    """Prints the table, and tells whether all of layvm's CSS was right."""
    print("| code base |", " | ".join(OURS + PEERS), "|")
    print("| --- " * (1 + len(OURS + PEERS)) + "|")
    singles: list[dict[str, float]] = []
    for name in names:
        lanes = commands(CODE_BASES[name], layvm, cache, scratch)
        times, is_same = measure(lanes, scratch, runs)
        if not is_same:
            print(f"{name}: layvm fails, or its CSS is not Dart Sass's", file=sys.stderr)
            return False
        cells = [f"{times[ours] * 1000:,.1f} ms" for ours in OURS]
        for peer in PEERS:
            seconds = times.get(peer)
            cells.append(f"{seconds * 1000:,.0f} ms ({seconds / times['layvm']:.1f}x)" if seconds else "fails")
        print("|", " | ".join([name, *cells]), "|", flush=True)
        if len(list((scratch / "out").iterdir())) == 1:
            singles.append({**times, "the fastest peer": min(times[peer] for peer in PEERS if peer in times)})
    for peer in ["the fastest peer", "Dart Sass"] if singles else []:
        means = [statistics.geometric_mean(times[peer] / times[ours] for times in singles) for ours in OURS]
        print(f"\nSingle stylesheets beside {peer}, geometric mean: {means[0]:.1f}x, and {means[1]:.1f}x on one core")
    return True
