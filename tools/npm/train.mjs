// Takes an instrumented addon through the ways that tools call it, for `tools/release`.
// usage: node tools/npm/train.mjs PACKAGE_FOLDER LOAD_PATH ENTRY...

import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'

const [folder, loadPath, ...entries] = process.argv.slice(2)
/** @type {typeof import('./index.js')} */
const sass = createRequire(import.meta.url)(folder)
const options = { loadPaths: [loadPath], logger: { warn() {}, debug() {} } }

await Promise.all(entries.map((entry) => sass.compileAsync(entry, options)))
for (const entry of entries.slice(0, 5)) {
  sass.compile(entry, { ...options, style: 'compressed' })
  sass.compile(entry, { ...options, sourceMap: true })
}

// Components that start alike, as a bundler sends them.
const shared = { ...options, importers: [{ findFileUrl: (/** @type {string} */ url) => (url === 'shared' ? pathToFileURL(entries[0]) : null) }] }
const component = (/** @type {number} */ n) => `@import "shared";\n.part-${n} { order: ${n}; a { top: ${n}px * 2; } }`
await Promise.all(Array.from({ length: 8 }, (_, n) => sass.compileStringAsync(component(n), shared)))

const text = readFileSync(entries[0], 'utf8')
const syntax = entries[0].endsWith('.sass') ? 'indented' : 'scss'
sass.compileString(text, { ...options, syntax, url: pathToFileURL(join(dirname(entries[0]), 'copy')) })

/** @type {import('./index.js').StringOptions<'sync'>} */
const callbacks = {
  functions: { 'same($value)': ([value]) => value },
  importers: [{ canonicalize: (url) => new URL(url), load: (url) => ({ contents: `$name: ${url.pathname};`, syntax: 'scss' }) }],
}
for (let n = 0; n < 200; n++) {
  sass.compileString(`@use "db:n${n}" as it; a { b: same(${n}px) same(it.$name) same(#123) same((1, "two")); }`, callbacks)
}
