"""The work that `compare` times. Each workload is written in Layla and in SCSS, and both give the same CSS."""

import json
from collections.abc import Callable
from dataclasses import dataclass

SASS_MODULES = "".join(f'@use "sass:{name}";\n' for name in ("color", "map", "math", "string"))


@dataclass(frozen=True)
class Workload:
    # Text by path: Layla below lay/, and SCSS below scss/.
    files: dict[str, str]
    # What layvm is given, apart from its output folder.
    arguments: tuple[str, ...] = ("lay/main.lay",)


def one_file(lay: str, scss: str) -> Workload:
    return Workload({"lay/main.lay": lay, "scss/main.scss": SASS_MODULES + scss})


def sized(count: int, scale: float) -> int:
    return max(1, round(count * scale))


def arithmetic(scale: float) -> Workload:
    """A damped spring, stepped through time and pushed now and then, in lengths of several units."""
    ticks = sized(400_000, scale)
    lay = f"""
pull = ($offset, $speed) {{ return $offset * 0.04 + $speed * 0.12 }}
spring = ($ticks) {{
  $offset = 90px
  $speed = 0px
  $travel = 0px
  for $tick in 1..$ticks {{
    if $tick % 150 == 0 {{ $speed = 2mm + $speed }}
    $speed = $speed - pull($offset, $speed)
    $offset = $offset + $speed
    $travel = $travel + $speed.abs
  }}
  top: $offset
  height: $travel / $ticks
}}
.spring {{ spring({ticks}) }}
"""
    scss = f"""
@function pull($offset, $speed) {{ @return $offset * 0.04 + $speed * 0.12; }}
@mixin spring($ticks) {{
  $offset: 90px;
  $speed: 0px;
  $travel: 0px;
  @for $tick from 1 through $ticks {{
    @if $tick % 150 == 0 {{ $speed: $speed + 2mm; }}
    $speed: $speed - pull($offset, $speed);
    $offset: $offset + $speed;
    $travel: $travel + math.abs($speed);
  }}
  top: $offset;
  height: math.div($travel, $ticks);
}}
.spring {{ @include spring({ticks}); }}
"""
    return one_file(lay, scss)


def recursion(scale: float) -> Workload:
    """Counts the ways to fill a row with cells one, two or three columns wide, and reduces aspect ratios."""
    rows = sized(150, scale)
    lay = f"""
layouts = ($columns) {{
  if $columns < 0 {{ return 0 }}
  if $columns == 0 {{ return 1 }}
  return layouts($columns - 1) + layouts($columns - 2) + layouts($columns - 3)
}}
divisor = ($a, $b) {{
  if $b == 0 {{ return $a }}
  return divisor($b, $a % $b)
}}
for $row in 1..{rows} {{
  .row-#{{$row}} {{
    order: layouts(9 + $row % 5)
    z-index: 1080 / divisor(1080, $row * 12)
  }}
}}
"""
    scss = f"""
@function layouts($columns) {{
  @if $columns < 0 {{ @return 0; }}
  @if $columns == 0 {{ @return 1; }}
  @return layouts($columns - 1) + layouts($columns - 2) + layouts($columns - 3);
}}
@function divisor($a, $b) {{
  @if $b == 0 {{ @return $a; }}
  @return divisor($b, $a % $b);
}}
@for $row from 1 through {rows} {{
  .row-#{{$row}} {{
    order: layouts(9 + $row % 5);
    z-index: math.div(1080, divisor(1080, $row * 12));
  }}
}}
"""
    return one_file(lay, scss)


def maps(scale: float) -> Workload:
    """Design tokens in blocks, walked in order and looked up by name."""
    levels = sized(300, scale)
    sizes = [f"s{n}: {n * 3 + 2}px" for n in range(60)]
    weights = [f"s{n}: {100 + n % 9 * 100}" for n in range(60)]
    lay = f"""
$sizes = {{ {"; ".join(sizes)} }}
$weights = {{ {"; ".join(weights)} }}
for $level in 1..{levels} {{
  for $token in $sizes.properties {{
    .text-#{{$token.name}}-#{{$level}} {{
      font-size: $token.value + $level * 1px
      font-weight: $weights::($token.name)
      margin-top: $sizes::s7
    }}
  }}
}}
"""
    scss = f"""
$sizes: ({", ".join(sizes)});
$weights: ({", ".join(weights)});
@for $level from 1 through {levels} {{
  @each $name, $size in $sizes {{
    .text-#{{$name}}-#{{$level}} {{
      font-size: $size + $level * 1px;
      font-weight: map.get($weights, $name);
      margin-top: map.get($sizes, s7);
    }}
  }}
}}
"""
    return one_file(lay, scss)


def strings(scale: float) -> Workload:
    """Labels that are joined, searched, cut and put in capitals."""
    labels = sized(8_000, scale)
    lay = f"""
$words = 'home' 'shop' 'garden' 'tools' 'offers' 'spades'
trail = ($n) {{
  $text = 'page#{{$n}}'
  for $word in $words {{
    if $word has 'o' {{ $text = $text + '/' + $word.upper-case }} else {{ $text = $word::(0..2) + '.' + $text }}
  }}
  return $text
}}
for $n in 1..{labels} {{
  $label = trail($n)
  .crumb-#{{$n}}::after {{
    content: $label
    width: $label.length * 1ch
  }}
}}
"""
    scss = f"""
$words: 'home' 'shop' 'garden' 'tools' 'offers' 'spades';
@function trail($n) {{
  $text: 'page#{{$n}}';
  @each $word in $words {{
    @if string.index($word, 'o') {{ $text: $text + '/' + string.to-upper-case($word); }}
    @else {{ $text: string.slice($word, 1, 3) + '.' + $text; }}
  }}
  @return $text;
}}
@for $n from 1 through {labels} {{
  $label: trail($n);
  .crumb-#{{$n}}::after {{
    content: $label;
    width: string.length($label) * 1ch;
  }}
}}
"""
    return one_file(lay, scss)


def colours(scale: float) -> Workload:
    """A palette round the colour wheel, with lighter, darker and opposite tones."""
    hues = sized(2_000, scale)
    lay = f"""
for $n in 1..{hues} {{
  $base = #b5533c.rotate($n * 7deg)
  for $step in 1..8 {{
    .swatch-#{{$n}}-#{{$step}} {{
      background: $base.lighten($step * 4%)
      border-color: $base.darken($step * 3%)
      color: $base.invert
    }}
  }}
}}
"""
    scss = f"""
@for $n from 1 through {hues} {{
  $base: color.adjust(#b5533c, $hue: $n * 7deg);
  @for $step from 1 through 8 {{
    .swatch-#{{$n}}-#{{$step}} {{
      background: color.adjust($base, $lightness: $step * 4%);
      border-color: color.adjust($base, $lightness: $step * -3%);
      color: color.invert($base);
    }}
  }}
}}
"""
    return one_file(lay, scss)


KIT_MIXINS = 80


def kit() -> tuple[str, str]:
    """Variables and mixins that print nothing themselves."""
    lay = "$accent |= #b5533c\n$unit |= 6px\n"
    scss = "$accent: #b5533c !default;\n$unit: 6px !default;\n"
    for n in range(KIT_MIXINS):
        box = f"margin: ($unit * {n % 4 + 1}) auto; outline-offset: $depth * 1px;"
        shadow = "box-shadow: 0 ($depth * 1px) ($depth * $unit)"
        lay += f"raised-{n} = ($depth) {{ {box} {shadow} $accent.darken({n % 20 + 2}%); }}\n"
        scss += f"@mixin raised-{n}($depth) {{ {box} {shadow} color.adjust($accent, $lightness: -{n % 20 + 2}%); }}\n"
    return lay, scss


def widgets(first: int, count: int) -> tuple[str, str]:
    """Rules as a site has them: mostly fixed declarations, with some nesting and a mixin."""

    def widget(n: int, include: str) -> str:
        return f"""
.menu-{n} {{
  list-style: none;
  overflow: hidden auto;
  max-height: {n % 30 + 10}em;
  {include}raised-{n % KIT_MIXINS}({n % 5 + 1});

  li {{
    padding: $unit ($unit * 3);
    white-space: nowrap;
    cursor: pointer;

    & + li {{ border-top: 1px dotted #d8d2c4; }}
    &:focus-within {{ outline: 2px solid $accent; }}
  }}

  @media print {{ visibility: hidden; }}
}}
"""

    numbers = range(first, first + count)
    return "".join(widget(n, "") for n in numbers), "".join(widget(n, "@include ") for n in numbers)


def sheet(scale: float) -> Workload:
    """One long file in which each line runs once."""
    (kit_lay, kit_scss), (lay, scss) = kit(), widgets(0, sized(5_000, scale))
    return one_file(kit_lay + lay, kit_scss + scss)


def tree(scale: float) -> Workload:
    """Many small entries that share one library."""
    kit_lay, kit_scss = kit()
    files = {"lay/_kit.lay": kit_lay, "scss/_kit.scss": SASS_MODULES + kit_scss}
    for n in range(sized(1_000, scale)):
        lay, scss = widgets(n * 6, 6)
        files[f"lay/team{n // 40}/view{n}.lay"] = "include '../kit'\n" + lay
        files[f"scss/team{n // 40}/view{n}.scss"] = '@use "../kit" as *;\n' + scss
    return Workload(files, ("lay",))


def themes(scale: float) -> Workload:
    """One stylesheet for many customers."""
    (kit_lay, kit_scss), (lay, scss) = kit(), widgets(0, 200)
    files = {"lay/shop.lay": kit_lay + lay, "scss/_shop.scss": SASS_MODULES + kit_scss + scss}
    lines = []
    for n in range(sized(300, scale)):
        accent, unit = f"#{97 + n * 37 % 120:02x}{71 + n * 53 % 120:02x}{83 + n * 11 % 120:02x}", f"{n % 7 + 3}px"
        lines.append(json.dumps({"name": f"shop{n}", "vars": {"accent": accent, "unit": unit}}) + "\n")
        files[f"scss/shop{n}.scss"] = f'@use "shop" with ($accent: {accent}, $unit: {unit});\n'
    files["lay/shops.jsonl"] = "".join(lines)
    return Workload(files, ("lay/shop.lay", "--themes", "lay/shops.jsonl"))


WORKLOADS: dict[str, Callable[[float], Workload]] = {
    make.__name__: make for make in (arithmetic, recursion, maps, strings, colours, sheet, tree, themes)
}
