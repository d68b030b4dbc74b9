#!/usr/bin/env python3
"""Draws docs/speed.svg from the table of code bases in docs/performance.md, as `compare` prints it."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
# A code base's name, layvm's two times, and the three peers' cells, of which Dart Sass's is the last.
ROW = re.compile(r"^\| ([\w-]+) \| [\d.,]+ ms \| [\d.,]+ ms \|((?:[^|\n]+\|){3})$", re.MULTILINE)
RATIO = re.compile(r"\(([\d.]+)x\)")
PEERS = [("the fastest other compiler", "#2a6fdb"), ("Dart Sass", "#d9822b")]
LEFT, TOP, BARS_WIDTH, BAR, ROW_HEIGHT = 150, 44, 520, 14, 38


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{BAR}" fill="{colour}"/>'


def main() -> None:
    table = ROW.findall((DOCS / "performance.md").read_text())
    all_ratios = [(name, [float(ratio) for ratio in RATIO.findall(cells)]) for name, cells in table]
    rows = [(name, [min(ratios), ratios[-1]]) for name, ratios in all_ratios]
    scale = BARS_WIDTH / max(max(ratios) for _, ratios in rows)
    parts = ['<rect width="100%" height="100%" fill="#fff"/>', text(LEFT, 24, "Times faster than")]
    for position, (peer, colour) in enumerate(PEERS):
        x = LEFT + 130 + position * 210
        parts += [bar(x, 13, BAR, colour), text(x + 20, 24, peer)]
    for position, (name, ratios) in enumerate(rows):
        top = TOP + position * ROW_HEIGHT
        parts.append(text(LEFT - 10, top + BAR + 4, name, "end"))
        for y, ratio, (_, colour) in zip((top, top + BAR + 1), ratios, PEERS, strict=True):
            parts += [bar(LEFT, y, ratio * scale, colour), text(LEFT + ratio * scale + 6, y + 12, f"{ratio:.0f}x")]
    size = f'width="{LEFT + BARS_WIDTH + 60}" height="{TOP + len(rows) * ROW_HEIGHT + 6}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="#222">'
    (DOCS / "speed.svg").write_text("\n".join([head, *parts, "</svg>\n"]))


if __name__ == "__main__":
    main()
