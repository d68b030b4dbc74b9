import assert from 'node:assert/strict'
import { delimiter, dirname, resolve } from 'node:path'
import { test } from 'node:test'

import { build, createLogger, preview } from 'vite'

import { launch, paddingBecomes, project } from './support.js'

/** The text of the built files with this extension. */
async function built(config, extension) {
  const { output } = await build({ ...config, build: { write: false, assetsInlineLimit: 0 } })
  return output
    .filter(({ fileName }) => fileName.endsWith(extension))
    .map((file) => file.source ?? file.code)
    .join('')
}

test('a built page has the compiled styles', async (t) => {
  const { config } = await project(t)
  await build(config)
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } })
  t.after(() => server.close())
  const browser = await launch()
  t.after(() => browser.close())
  const page = await browser.newPage()
  await page.goto(server.resolvedUrls.local[0])
  await paddingBecomes(page, '8px')
})

test('the options reach layvm', async (t) => {
  const files = {
    'app/app.lay': "include 'thirds'\nh1 { width: third($width) }",
    'library/thirds.lay': 'third = ($size) { return $size / 3 }',
  }
  const { config } = await project(t, files, { includePaths: ['../library'], variables: { width: '10px' }, precision: 4 })
  assert.match(await built(config, '.css'), /h1\{width:3\.3333px\}/)
})

test('Vite takes over the files that url() names', async (t) => {
  const { config } = await project(t, { 'app/app.lay': 'h1 { background: url(./wave.svg) }', 'app/wave.svg': '<svg/>' })
  assert.match(await built(config, '.css'), /url\(\/assets\/wave-[\w-]+\.svg\)/)
})

test('?inline gives the CSS, ?url its address and ?raw the source', async (t) => {
  const importing = async (query) => {
    const { config } = await project(t, { 'app/main.js': `import text from './app.lay?${query}'\nconsole.log(text)` })
    return config
  }
  assert.match(await built(await importing('inline'), '.js'), /padding-left:8px/)
  assert.match(await built(await importing('url'), '.css'), /padding-left:8px/)
  assert.match(await built(await importing('raw'), '.js'), /padding-left: \$gap \* 2/)
})

test('a real file called x.lay.css stays plain CSS', async (t) => {
  const files = { 'app/main.js': "import './old.lay.css'", 'app/old.lay.css': 'p { top: 1px }' }
  assert.match(await built((await project(t, files)).config, '.css'), /p\{top:1px\}/)
})

test('a fault fails the build, with its place', async (t) => {
  const { config } = await project(t, { 'app/my parts/_tokens.lay': '\n$gap = 1px + 1s' })
  await assert.rejects(built(config, '.css'), /_tokens\.lay:2:\d+[^]*TypeError/)
})

test('warnings are passed on', async (t) => {
  const { config } = await project(t, { 'app/app.lay': "warn('low tide')\nh1 { top: 1px }" })
  const warnings = []
  const customLogger = { ...createLogger('silent'), warn: (text) => warnings.push(text) }
  await built({ ...config, logLevel: 'warn', customLogger }, '.css')
  assert.match(warnings.join(), /low tide/)
})

test('without the option, layvm comes from PATH', async (t) => {
  const { PATH, LAYVM } = process.env
  if (LAYVM) process.env.PATH = dirname(resolve(LAYVM)) + delimiter + PATH
  t.after(() => (process.env.PATH = PATH))
  const { config } = await project(t, {}, { binary: undefined })
  assert.match(await built(config, '.css'), /padding-left:8px/)
})

test('a missing binary says what to do', async (t) => {
  const { config } = await project(t, {}, { binary: 'no-such-layvm' })
  await assert.rejects(built(config, '.css'), /Cannot run no-such-layvm.*`binary` option/)
})

test('a <link> gets the compiled styles, and the source is not published', async (t) => {
  for (const link of ['href="/app.lay"', 'HREF=app.lay', "href='./app.lay?v=2'", 'href="app.lay" media="screen"']) {
    const { config } = await project(t, { 'app/index.html': `<link rel=stylesheet ${link}><h1>Tides</h1>` })
    const { output } = await build({ ...config, base: './', build: { write: false } })
    const [page, sheet, ...rest] = ['.html', '.css'].flatMap((end) => output.filter(({ fileName }) => fileName.endsWith(end)))
    assert.match(String(sheet.source), /padding-left: ?8px/, link)
    assert.ok(String(page.source).includes(`href="./${sheet.fileName}"`), String(page.source))
    assert.deepEqual([rest, output.filter(({ fileName }) => fileName.endsWith('.lay'))], [[], []])
  }
})
