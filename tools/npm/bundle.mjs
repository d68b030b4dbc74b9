// Replaces lib/api.js with one file that holds all it loads, in the copy of the package that `pack` makes. Finding and
// parsing a dozen small files took a third of the time of 3,000 calls into JavaScript.

import { readdirSync, rmSync } from 'node:fs'

import { build } from 'esbuild'

await build({
  entryPoints: ['lib/api.js'],
  outfile: 'lib/api.js',
  allowOverwrite: true,
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Names stay, since stack traces and error messages show them.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 120,
  logLevel: 'warning',
})

for (const name of readdirSync('lib').filter((name) => !['api.js', 'native.js'].includes(name))) rmSync(`lib/${name}`)
rmSync('vendor/host', { recursive: true })
