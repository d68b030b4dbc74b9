import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'

import { platform } from '../lib/native.js'
import { projectWith } from './support.mjs'

const project = projectWith([], {
  'site.scss': '$gap: 4px;\nh1 { margin: $gap * 2 }\n',
  'broken.scss': 'h1 { margin: $gap }\n',
  'required.cjs': "console.log(require('sass-embedded').compile('site.scss').css)",
  'imported.mjs': "import { compileAsync } from 'sass-embedded'\nconsole.log((await compileAsync('site.scss')).css)",
})
const CSS = 'h1 {\n  margin: 8px;\n}\n'
const sass = project.path('node_modules/.bin/sass')

test('it can be required and imported, after an install from the lock file too', () => {
  project.run('npm', 'ci', '--no-audit', '--no-fund')
  assert.equal(project.run('node', 'required.cjs'), CSS)
  assert.equal(project.run('node', 'imported.mjs'), CSS)
})

test('it comes with the notices of the work that it follows', () => {
  const notice = (name) => readFileSync(project.path(`node_modules/sass-embedded/${name}`), 'utf8')
  assert.match(notice('LICENSE-DART-SASS'), /Copyright \(c\) 2016, Google/)
  assert.match(notice('LICENSE-ARM'), /Arm Limited/)
})

test('it provides the sass command, with its exit codes', () => {
  assert.match(project.run(sass, '--version'), /^1\.102\.0 .*layvm/)
  assert.equal(project.run(sass, 'site.scss'), CSS)
  assert.throws(() => project.run(sass, 'broken.scss'), { status: 65, stderr: /Undefined variable/ })
})

test('the command runs even if the tarball did not mark it as a program', () => {
  chmodSync(project.path(`node_modules/sass-embedded/native/${platform}/laysass`), 0o644)
  assert.equal(project.run(sass, 'site.scss'), CSS)
})

test('stopping the command stops its watcher', async () => {
  const command = spawn(sass, ['--watch', '--quiet', 'site.scss:site.css'], { cwd: project.root })
  await once(command.stdout, 'data')
  assert.ok(readFileSync(project.path('site.css'), 'utf8').startsWith(CSS))
  command.kill()
  // The pipes close only once the compiler has gone too.
  assert.deepEqual(await once(command, 'close'), [143, null])
})

const skip = !existsSync(project.path('node_modules/sass-embedded/native/laysass.wasm')) && 'The package was built without WebAssembly'

test('where the addon does not load, it says so once and uses WebAssembly', { skip }, (t) => {
  const addon = project.path(`node_modules/sass-embedded/native/${platform}/laysass.node`)
  renameSync(addon, `${addon}.hidden`)
  t.after(() => renameSync(`${addon}.hidden`, addon))
  project.write({
    'waiting.cjs': `const sass = require('sass-embedded')
      const calls = []
      const note = async ([value]) => (calls.push(value.value), new sass.SassNumber(value.value * 2))
      const options = { style: 'compressed', functions: { 'note($n)': note }, logger: { debug: (text) => calls.push(text) } }
      const failure = (source) => sass.compileStringAsync(source).catch(({ message }) => message.split(':')[0])
      sass.compileStringAsync('a { @debug first; top: note(1) note(note(3)) }', options).then(async ({ css }) => {
        const deep = await failure('$list: 0; @for $i from 1 through 11000 { $list: [$list] } a { top: $list }')
        console.log(css, calls.join(), deep, sass.compile('site.scss', options).css)
      })`,
  })
  for (const isDamaged of [false, true]) {
    if (isDamaged) writeFileSync(addon, 'not a library')
    const { stdout, stderr } = spawnSync('node', ['waiting.cjs'], { cwd: project.root, encoding: 'utf8' })
    assert.equal(stdout, 'a{top:2 12} first,1,3,6 LimitError h1{margin:8px}\n')
    assert.match(stderr, /^laysass is using WebAssembly[^\n]*\n$/)
  }
})

test('without any binary it says so, even if Dart Sass could be found', (t) => {
  project.write({ 'node_modules/sass/index.js': '', 'node_modules/sass/sass.js': 'process.exit(0)' })
  const [native, hidden] = ['native', 'hidden'].map((name) => project.path(`node_modules/sass-embedded/${name}`))
  renameSync(native, hidden)
  t.after(() => renameSync(hidden, native))
  for (const words of [['node', 'required.cjs'], ['node', 'imported.mjs'], [sass, 'site.scss']]) {
    assert.throws(() => project.run(...words), { stderr: new RegExp(`laysass has no binary for ${process.platform}`) })
  }
})
