/** @type {Record<string, Partial<import('./link.js').State>>} */
export const EXAMPLES = {
  'A type scale': {
    language: 'scss',
    text: `@use "sass:math";

$ratio: 1.25;
$ink: #24567a;

@function step($level) {
  @return math.pow($ratio, $level) * 1rem;
}

@for $level from 1 through 3 {
  h#{4 - $level} {
    font-size: step($level);
    color: rgba($ink, 0.55 + $level * 0.15);

    + p { margin-top: step($level - 4); }
  }
}
`,
  },
  'What a release changes': {
    language: 'scss',
    release: '1.77.8',
    text: `// Try 1.77.8, then 1.89.2, then 1.102.0.
@use "sass:color";

.notice {
  a { text-decoration: none; }
  border-color: color.mix(teal, white, 35%);
}
`,
  },
  'Extending a placeholder': {
    language: 'sass',
    text: `%control
  border: 1px solid
  &:focus-visible
    outline-offset: 2px

.field, .toolbar > button
  @extend %control
`,
  },
  'Units in Layla': {
    language: 'layla',
    text: `$gutter = 5mm

column = ($count) {
  width: (21cm - $gutter * ($count - 1)) / $count
}

for $count in 2..4 {
  .columns-#{$count} > * { column($count) }
}
`,
  },
}
