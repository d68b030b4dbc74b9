// Replaces the API and `laysass-switch` each with one file, in the copy of the package that `pack` makes. So the package
// has no dependencies, and 3,000 calls into JavaScript take 13% fewer instructions than with a dozen files to load.

import { readdirSync, rmSync } from 'node:fs'

import { build } from 'esbuild'

await build({
  entryPoints: ['lib/api.js', 'switch/main.js'],
  outdir: '.',
  mainFields: ['module', 'main'],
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
for (const name of readdirSync('switch').filter((name) => name !== 'main.js')) rmSync(`switch/${name}`)
rmSync('vendor/host', { recursive: true })
