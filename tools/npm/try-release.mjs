// Tries this platform's share of a release: its archive's commands, and the npm tarball's addon and command.
// usage: node tools/npm/try-release.mjs DIST --write FILE      records digests of the CSS
//        node tools/npm/try-release.mjs DIST --compare FILE    fails unless the CSS is the same as it was there

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'

import { platform } from './lib/native.js'

const [dist, mode, record] = process.argv.slice(2)
assert.ok(record && ['--write', '--compare'].includes(mode), 'usage: try-release.mjs DIST --write|--compare FILE')

/** Large results show the last bit of each function. */
const MATHEMATICS = `@use "sass:color";\n@use "sass:math";
@for $n from 1 through 2000 {
  $x: math.div($n, 2001);
  .n#{$n} {
    @each $y in math.pow($x, 2.4), math.log($x), math.sin($n), math.cos($n), math.tan($n), math.asin($x), math.acos($x),
      math.atan($n), math.atan2($x, -0.3) { order: $y * 1e15; }
    color: color.to-space(oklch(70% $x $n), lab);
  }
}`

const scratch = mkdtempSync(join(tmpdir(), 'laysass-try-'))
const run = (/** @type {string[]} */ ...[program, ...words]) => execFileSync(program, words, { cwd: scratch, encoding: 'utf8', maxBuffer: 1 << 26 })

/**
 * Gives the one folder that was inside.
 * @param {(name: string) => boolean} isWanted
 * @param {string} folder
 */
function unpack(isWanted, folder) {
  const archive = readdirSync(dist).find(isWanted) ?? assert.fail(`${dist} has no ${folder} for ${platform}`)
  mkdirSync(join(scratch, folder))
  // Git's tar, which may come first on PATH, reads no zip.
  run(process.platform === 'win32' ? `${process.env.SystemRoot}\\System32\\tar.exe` : 'tar', '-xf', resolve(dist, archive), '-C', folder)
  return join(scratch, folder, readdirSync(join(scratch, folder))[0])
}

const commands = unpack((name) => new RegExp(`^layvm-[\\d.]+-${platform}\\.`).test(name), 'archive')
const packageFolder = unpack((name) => name.endsWith('.tgz'), 'tarball')
const require = createRequire(import.meta.url)
// The API would fall back on WebAssembly.
require(join(packageFolder, 'native', platform, 'laysass.node'))
/** @type {typeof import('./index.js')} */
const sass = require(packageFolder)

cpSync(join(import.meta.dirname, '../../examples'), scratch, { recursive: true })
writeFileSync(join(scratch, 'mathematics.scss'), MATHEMATICS)
/** @type {Record<string, string>} */
const digests = {}
for (const entry of ['sass-site/allotments.scss', 'mathematics.scss', 'site/site.lay']) {
  const css = run(join(commands, 'layvm'), entry)
  digests[entry] = createHash('sha256').update(css).digest('hex')
  run(join(commands, 'layc'), entry, '-o', 'stored.layb')
  assert.equal(run(join(commands, 'layvm'), 'stored.layb'), css)
  if (entry.endsWith('.lay')) continue
  assert.equal(run(join(commands, 'laysass'), entry), css)
  assert.equal(run(process.execPath, join(packageFolder, 'bin/sass.js'), entry), css)
  assert.equal(`${sass.compile(join(scratch, entry)).css}\n`, css)
  assert.equal(`${(await sass.compileAsync(join(scratch, entry))).css}\n`, css)
}

if (mode === '--write') writeFileSync(record, JSON.stringify(digests))
else assert.deepEqual(digests, JSON.parse(readFileSync(record, 'utf8')))
// Windows cannot delete an addon that is loaded.
if (process.platform !== 'win32') rmSync(scratch, { recursive: true })
console.log(`${platform}: the commands and the addon agree`)
