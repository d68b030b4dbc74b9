import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, renameSync } from 'node:fs'
import { test } from 'node:test'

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

test('it provides the sass command, with its exit codes', () => {
  assert.match(project.run(sass, '--version'), /^1\.102\.0 .*layvm/)
  assert.equal(project.run(sass, 'site.scss'), CSS)
  assert.throws(() => project.run(sass, 'broken.scss'), { status: 65, stderr: /Undefined variable/ })
})

test('stopping the command stops its watcher', async () => {
  const command = spawn(sass, ['--watch', '--quiet', 'site.scss:site.css'], { cwd: project.root })
  await once(command.stdout, 'data')
  assert.ok(readFileSync(project.path('site.css'), 'utf8').startsWith(CSS))
  command.kill()
  // The pipes close only once the compiler has gone too.
  assert.deepEqual(await once(command, 'close'), [143, null])
})

test('without a binary for the platform it says so, even if Dart Sass could be found', (t) => {
  project.write({ 'node_modules/sass/index.js': '', 'node_modules/sass/sass.js': 'process.exit(0)' })
  const [native, hidden] = ['native', 'hidden'].map((name) => project.path(`node_modules/sass-embedded/${name}`))
  renameSync(native, hidden)
  t.after(() => renameSync(hidden, native))
  for (const words of [['node', 'required.cjs'], ['node', 'imported.mjs'], [sass, 'site.scss']]) {
    assert.throws(() => project.run(...words), { stderr: new RegExp(`laysass has no binary for ${process.platform}`) })
  }
})
