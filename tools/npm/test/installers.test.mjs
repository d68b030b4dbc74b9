// Package managers that lay out a project otherwise than npm does.
import assert from 'node:assert/strict'
import { copyFileSync, existsSync } from 'node:fs'
import { test } from 'node:test'

import { assertNoDartSass, emptyProject, packed } from './support.mjs'

const managers = emptyProject()
managers.run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', 'pnpm@10', '@yarnpkg/cli-dist@4')

const FILES = {
  'package.json': '{"private": true, "type": "module", "devDependencies": {"sass": "file:./laysass.tgz"}}',
  'site.scss': 'h1 { margin: 4px * 2 }',
  'build.cjs': `const sass = require('sass')
    const functions = { 'tint()': () => new sass.SassColor({ red: 0, green: 0, blue: 128 }) }
    console.log(sass.compile('site.scss', { style: 'compressed' }).css)
    sass.compileStringAsync('a { color: tint() }', { style: 'compressed', functions }).then(({ css }) => console.log(css))`,
  'build.mjs': "import { compileString } from 'sass'\nconsole.log(compileString('a { top: 0 }', { style: 'compressed' }).css)",
}

/** Installs the package, and builds with it in each way. */
function check(name, files) {
  const project = emptyProject({ ...FILES, ...files })
  const run = (...words) => project.run(managers.path(`node_modules/.bin/${name}`), ...words)
  copyFileSync(packed(), project.path('laysass.tgz'))
  run('install')
  assertNoDartSass(project)
  assert.equal(run('exec', 'node', 'build.cjs'), 'h1{margin:8px}\na{color:navy}\n')
  assert.equal(run('exec', 'node', 'build.mjs'), 'a{top:0}\n')
  assert.equal(run('exec', 'sass', '--style=compressed', 'site.scss'), 'h1{margin:8px}\n')
  return project
}

test('pnpm installs it', () => {
  assert.ok(existsSync(check('pnpm', { '.npmrc': 'store-dir=store\n' }).path('node_modules/.pnpm')))
})

test("Yarn 4 installs it with Plug'n'Play", () => {
  const settings = 'enableTelemetry: false\nenableGlobalCache: false\nenableImmutableInstalls: false\nglobalFolder: .yarn/global\n'
  const project = check('yarn', { '.yarnrc.yml': settings, 'yarn.lock': '' })
  assert.ok(existsSync(project.path('.pnp.cjs')) && !existsSync(project.path('node_modules')))
})
