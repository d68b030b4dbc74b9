// Tools that ask for the package `sass`, and the test runners that load modules in their own way.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { promisify } from 'node:util'

import { projectWith } from './support.mjs'

const HOSTS = ['gulp@5', 'gulp-sass@6', 'esbuild', 'esbuild-sass-plugin@3', 'webpack@5', 'sass-loader@10', 'jest@30', 'vitest@3']
const FILES = {
  'styles/site.scss': '@use "parts/tokens";\nh1 {\n  margin: tokens.$gap * 2;\n}\n',
  'styles/parts/_tokens.scss': '$gap: 4px;\n',
  'broken.scss': 'h1 {\n  margin: $gap;\n}\n',
}
const CSS = 'h1 {\n  margin: 8px;\n}'

const project = projectWith(HOSTS, FILES, ['sass', 'sass-embedded'])
const bin = (name) => project.path(`node_modules/.bin/${name}`)

test('gulp-sass compiles synchronously', () => {
  project.write({
    'gulpfile.js': `const gulp = require('gulp')
      const sass = require('gulp-sass')(require('sass'))
      exports.default = () => gulp.src('styles/*.scss', { sourcemaps: true }).pipe(sass.sync()).pipe(gulp.dest('gulped', { sourcemaps: '.' }))
      exports.broken = () => gulp.src('broken.scss').pipe(sass.sync())`,
  })
  project.run(bin('gulp'))
  assert.ok(readFileSync(project.path('gulped/site.css'), 'utf8').startsWith(CSS))
  assert.ok(JSON.parse(readFileSync(project.path('gulped/site.css.map'), 'utf8')).mappings)
  assert.throws(() => project.run(bin('gulp'), 'broken'), { stderr: /Undefined variable/ })
})

for (const embedded of [false, true]) {
  test(`esbuild-sass-plugin bundles with ${embedded ? 'sass-embedded' : 'sass'}`, async () => {
    const plugins = [project.require('esbuild-sass-plugin').sassPlugin({ embedded })]
    const settings = { entryPoints: [project.path('styles/site.scss')], bundle: true, write: false, outdir: 'out', plugins }
    assert.ok((await project.require('esbuild').build(settings)).outputFiles[0].text.includes(CSS))
  })
}

test('sass-loader 10 builds with the legacy API', async () => {
  project.write({ 'node_modules/kit/_index.scss': '.kit {\n  top: 1px + 2px;\n}\n', 'old.scss': '@use "styles/site";\n@import "~kit";' })
  const use = { loader: 'sass-loader', options: { sassOptions: { logger: project.require('sass').Logger.silent } } }
  const rules = [{ test: /\.scss$/, type: 'asset/resource', generator: { filename: 'old.css' }, use }]
  const config = { mode: 'none', context: project.root, entry: './old.scss', module: { rules }, output: { path: project.path('packed') } }
  const { compilation } = await promisify(project.require('webpack'))(config)
  assert.deepEqual(compilation.errors, [])
  assert.equal(readFileSync(project.path('packed/old.css'), 'utf8'), `${CSS}\n\n.kit {\n  top: 3px;\n}`)
  assert.ok(compilation.fileDependencies.has(project.path('styles/parts/_tokens.scss')))
})

const SPEC = `const functions = { 'twice($n)': ([n]) => new sass.SassNumber(n.value * 2, 'px') }
  const importers = [{ canonicalize: () => new URL('app:a'), load: async () => ({ contents: 'a { top: twice(2) }', syntax: 'scss' }) }]
  test('compiles', async () => {
    expect(sass.compile('styles/site.scss').css).toBe(${JSON.stringify(CSS)})
    expect((await sass.compileStringAsync('@use "a"', { functions, importers, style: 'compressed' })).css).toBe('a{top:4px}')
    expect(() => sass.compile('broken.scss')).toThrow(sass.Exception)
  })`

test('it works under Jest, in one process for several files', () => {
  const spec = `const sass = require('sass')\n${SPEC}`
  project.write({ 'jest/one.test.js': spec, 'jest/two.test.js': spec })
  assert.equal(JSON.parse(project.run(bin('jest'), '--runInBand', '--json', '--roots', 'jest')).numPassedTests, 2)
})

test('it works under Vitest, in each kind of pool', () => {
  const spec = `import * as sass from 'sass'\nimport { expect, test } from 'vitest'\n${SPEC}`
  project.write({ 'vitest/one.test.mjs': spec, 'vitest/two.test.mjs': spec })
  for (const pool of ['threads', 'forks', 'vmThreads']) {
    assert.equal(JSON.parse(project.run(bin('vitest'), 'run', '--dir', 'vitest', '--pool', pool, '--reporter', 'json')).numPassedTests, 2)
  }
})

test('its types compile', () => {
  project.write({
    'typed.mts': `import * as sass from 'sass'
      const functions = { 'f($n)': ([n]: sass.Value[]) => new sass.SassNumber(n.assertNumber().numeratorUnits.size) }
      export const css: string = sass.compileString('', { sassVersion: '1.77.8', functions }).css
      // @ts-expect-error
      sass.compileString('', { sassVersion: 1 })`,
  })
  const tsc = new URL('../node_modules/.bin/tsc', import.meta.url).pathname
  assert.equal(project.run(tsc, '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', 'typed.mts'), '')
})
