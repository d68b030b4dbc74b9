// What matters once the compiler lives in the user's process.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { Worker } from 'node:worker_threads'

import { projectWith } from './support.mjs'

const project = projectWith([])
const sass = project.require('sass-embedded')
const compressed = { style: 'compressed', logger: sass.Logger.silent }

/** Runs a script in a process of its own, and gives what it prints. */
function script(text, ...flags) {
  project.write({ 'script.cjs': `const sass = require('sass-embedded')\n${text}` })
  return project.run('node', ...flags, 'script.cjs').trim()
}

const importerOf = (load) => ({ canonicalize: (url) => new URL(`app:${url.replace('app:', '')}`), load })

test('no process is started, and an idle compiler lets Node end', () => {
  const text = `for (const name of ['spawn', 'spawnSync', 'execFile']) require('child_process')[name] = () => process.exit(3)
    sass.initCompiler().compileString('')
    sass.initAsyncCompiler().then((kept) => kept.compileStringAsync('a { top: 1px * 2 }')).then(({ css }) => console.log(css))`
  assert.equal(script(text), 'a {\n  top: 2px;\n}')
})

test('numbers and strings need neither of the large libraries', () => {
  assert.equal(script(`sass.compileString('a { top: f(1px, a) }', { functions: { 'f($a, $b)': ([a]) => a } }); console.log(Object.keys(require.cache).some((name) => name.includes('vendor')))`), 'false')
})

test('a changed, new or deleted file is never stale', async () => {
  project.write({ 'fresh/main.scss': '@use "part";' })
  for (const [name, top] of [['part/_index.scss', 1], ['part/_index.scss', 2], ['_part.scss', 3], ['_part.scss', 4]]) {
    project.write({ [`fresh/${name}`]: `a{top:${top}}` })
    const compile = top % 2 ? sass.compile : sass.compileAsync
    assert.equal((await compile(project.path('fresh/main.scss'), compressed)).css, `a{top:${top}}`)
  }
  project.require('node:fs').rmSync(project.path('fresh/_part.scss'))
  assert.equal(sass.compile(project.path('fresh/main.scss'), compressed).css, 'a{top:2}')
})

test('a file that an importer has just written is found', () => {
  project.write({ 'made/main.scss': '@use "near"; @use "gen:one"; @use "gen:two";', 'made/_near.scss': '' })
  const findFileUrl = (url) => {
    project.write({ [`made/_${url.slice(4)}.scss`]: `a{top:${url.slice(4)}}` })
    return pathToFileURL(project.path(`made/${url.slice(4)}`))
  }
  assert.equal(sass.compile(project.path('made/main.scss'), { ...compressed, importers: [{ findFileUrl }] }).css, 'a{top:one}a{top:two}')
})

test('hundreds of compilations can wait for each other', async () => {
  let [waiting, open] = [0]
  const gate = new Promise((resolve) => (open = resolve))
  const load = async (url) => {
    if (++waiting === 300) open()
    await gate
    return { contents: (await sass.compileStringAsync(`a { top: ${url.pathname} }`)).css, syntax: 'css' }
  }
  const numbers = Array.from({ length: 300 }, (_, number) => number)
  const compile = (number) => sass.compileStringAsync(`@use "${number}" as *`, { ...compressed, importers: [importerOf(load)] })
  assert.deepEqual((await Promise.all(numbers.map(compile))).map(({ css }) => css), numbers.map((number) => `a{top:${number}}`))
})

test('an importer that compiles itself for ever is an error', () => {
  const options = { importers: [importerOf(() => ({ contents: sass.compileString('@use "x"', options).css, syntax: 'css' }))] }
  assert.throws(() => sass.compileString('@use "x"', options), /Maximum call stack/)
})

const RUNAWAYS = [
  '@function f($n) { @return f($n + 1) } a { top: f(0) }',
  '@mixin m { a { @include m } } @include m;',
  `a { top: ${'('.repeat(5000)}1${')'.repeat(5000)} }`,
  '$list: 0; @for $i from 1 through 11000 { $list: [$list] } a { top: $list }',
]

test('deep recursion is a LimitError on any thread', async () => {
  for (const source of RUNAWAYS) {
    assert.throws(() => sass.compileString(source), /LimitError/)
    await assert.rejects(sass.compileStringAsync(source), /LimitError/)
  }
  project.write({
    'deep.cjs': `const { parentPort, workerData } = require('node:worker_threads')
      const classOf = (source) => { try { require('sass-embedded').compileString(source) } catch ({ message }) { return message.split(':')[0] } }
      parentPort.postMessage(workerData.map(classOf))`,
  })
  const worker = new Worker(project.path('deep.cjs'), { workerData: RUNAWAYS, resourceLimits: { stackSizeMb: 0.5 } })
  assert.deepEqual((await once(worker, 'message'))[0], RUNAWAYS.map(() => 'LimitError'))
})

test('a worker has its own environment, and may be stopped while it compiles', async () => {
  project.write({
    'worker.cjs': `const sass = require('sass-embedded')
      const stall = () => (require('node:worker_threads').parentPort.postMessage(sass.info), new Promise(() => {}))
      sass.compileStringAsync('@for $i from 1 through 9000000 { @debug $i }', { logger: { debug() {} } }).catch(() => {})
      sass.compileStringAsync('a { top: stall() }', { functions: { 'stall()': stall } }).catch(() => {})`,
  })
  const text = `const { Worker } = require('node:worker_threads')
    const env = { LAYVM_SASS_VERSION: '1.77.6', LAYVM_MAX_STEPS: '20000' }
    const worker = new Worker('./worker.cjs', { env }).once('message', async (info) => {
      await worker.terminate()
      console.log(info, (await sass.compileStringAsync('a { top: 0 }', { style: 'compressed' })).css)
    })`
  assert.equal(script(text), 'sass-embedded\t1.77.6 a{top:0}')
})

test('what a logger throws fails the compilation', async () => {
  const logger = { warn() { throw new RangeError('too loud') } }
  assert.throws(() => sass.compileString('@warn 1;', { logger }), RangeError)
  await assert.rejects(sass.compileStringAsync('@warn 1;', { logger }), RangeError)
})

test('odd numbers and broken surrogates cross both ways', () => {
  const seen = []
  const functions = { 'echo($value)': ([value]) => (seen.push(value.value), value), 'half()': () => new sass.SassString('\ud83d"\n') }
  const source = '@use "sass:math"; a { b: echo(math.div(-1, 0)) echo(math.div(0, 0)) echo(0.1 + 0.2) echo(round(1%, 1px)) half() }'
  const { css } = sass.compileString(source, { ...compressed, charset: false, functions })
  assert.equal(css, 'a{b:calc(-infinity) calc(NaN) .3 round(1%,1px) \'\ufffd"\\a\'}')
  assert.deepEqual(seen, [-Infinity, NaN, 0.1 + 0.2, undefined])
})

test('the release comes from the option, the variable or package.json', () => {
  const source = 'a { b { top: 0 } left: 0 }'
  assert.equal(sass.compileString(source, { ...compressed, sassVersion: '1.77.6' }).css, 'a{left:0}a b{top:0}')
  assert.equal(sass.compileString(source, compressed).css, 'a b{top:0}a{left:0}')
  assert.throws(() => sass.compileString(source, { sassVersion: '1.20.0' }), /1\.32\.0/)
  project.write({ 'old/package.json': '{"laysass": {"sassVersion": "1.69.5"}}' })
  const text = `process.chdir('old'); console.error = () => process.exit(3)
    console.log(sass.info, String(sass.renderSync({ data: '${source}', outputStyle: 'compressed' }).css))`
  assert.equal(script(text), 'sass-embedded\t1.69.5 a{left:0}a b{top:0}')
})

test('memory stays flat over many saves, and after a huge compilation', () => {
  const text = `const { writeFileSync } = require('node:fs')
    const resident = () => (gc(), process.memoryUsage.rss() / 2 ** 20)
    const rules = Array.from({ length: 200 }, (_, n) => \`.c\${n} { margin: \${n}px * 2; &:hover { top: 0 } }\`).join('\\n')
    writeFileSync('saved.scss', '@use "edited";')
    async function save(times) {
      for (let turn = 0; turn < times; turn++) {
        writeFileSync('_edited.scss', \`\${rules} a { top: \${turn}px }\`)
        await (turn % 2 ? sass.compile : sass.compileAsync)('saved.scss')
      }
      return resident()
    }
    save(300).then(async (before) => {
      const afterSaves = await save(3000)
      await sass.compileStringAsync('@for $i from 1 through 1000000 { %a#{$i} { top: $i * 1px + x } }')
      console.log(JSON.stringify([afterSaves - before, resident() - before]))
    })`
  const [saves, huge] = JSON.parse(script(text, '--expose-gc'))
  assert.ok(saves < 32 && huge < 64, `${saves} MiB after the saves, and ${huge} MiB after the huge compilation`)
})
