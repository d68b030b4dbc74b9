import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { setTimeout } from 'node:timers/promises'

import { createServer } from 'vite'

import { launch, paddingBecomes, project } from './support.js'

const TOKENS = 'app/my parts/_tokens.lay'

let browser
before(async () => (browser = await launch()))
after(() => browser?.close())

/** Serves a project and opens it, with a mark on the page that a reload would wipe. */
async function serve(t, files, more = {}) {
  const { config, write, path } = await project(t, files)
  const server = await createServer({ ...config, ...more, server: { ...more.server, host: '127.0.0.1', port: 0 } })
  t.after(() => server.close())
  await server.listen()
  const page = await browser.newPage()
  t.after(() => page.close())
  const connected = page.waitForEvent('console', (message) => message.text().includes('connected'))
  await page.goto(server.resolvedUrls.local[0])
  await connected
  await page.evaluate(() => (window.neverReloaded = true))
  const edit = async (name, text) => {
    // Vite's watcher drops a change that comes right after another.
    await setTimeout(250)
    await write(name, text)
  }
  return { page, edit, path, overlay: page.locator('vite-error-overlay') }
}

test('editing a stylesheet or a file it includes updates the page in place', async (t) => {
  const { page, edit } = await serve(t, { 'outside/$wide=a|b #1.lay': '$gap = 20px' })
  await paddingBecomes(page, '8px')
  await edit(TOKENS, '$gap = 5px')
  await paddingBecomes(page, '10px')
  await edit('app/app.lay', "include '../outside/$wide=a|b #1'\nh1 { padding-left: $gap }")
  await paddingBecomes(page, '20px')
  await edit('outside/$wide=a|b #1.lay', '$gap = 21px')
  await paddingBecomes(page, '21px')
  assert.equal(await page.evaluate(() => window.neverReloaded), true)
})

test('a fault shows in the overlay with its place, and goes when it is mended', async (t) => {
  const { page, edit, overlay } = await serve(t)
  await edit(TOKENS, '$gap = 6px')
  await paddingBecomes(page, '12px')
  await edit(TOKENS, '$gap = 6px\n$wide = $gaps * 2')
  assert.match(await overlay.locator('.message-body').textContent(), /^ReferenceError: .*\$gaps[^]*app\.lay:1/)
  assert.match(await overlay.locator('.file').textContent(), /my parts\/_tokens\.lay:2:9/)
  assert.match(await overlay.locator('.frame').textContent(), /\$wide = \$gaps \* 2\n.*\^/)
  await edit(TOKENS, '$gap = 7px')
  await paddingBecomes(page, '14px')
  await overlay.waitFor({ state: 'detached' })
  assert.equal(await page.evaluate(() => window.neverReloaded), true)
})

test('a page that opens on a fault recovers', async (t) => {
  const { page, edit, overlay } = await serve(t, { [TOKENS]: '$other = 1px' })
  assert.match(await overlay.locator('.file').textContent(), /app\.lay:3:17/)
  await edit(TOKENS, '$gap = 3px')
  await paddingBecomes(page, '6px')
})

test('creating a missing include mends the page', async (t) => {
  const { page, edit, overlay } = await serve(t)
  await edit('app/app.lay', "include 'later'")
  assert.match(await overlay.locator('.message-body').textContent(), /^IncludeError/)
  await edit('app/_later.lay', 'h1 { padding-left: 9px }')
  await paddingBecomes(page, '9px')
})

test('css.devSourcemap leads to the .lay files', async (t) => {
  const { page, path } = await serve(t, { [TOKENS]: '$gap = 4px\np { top: 1px }' }, { css: { devSourcemap: true } })
  await paddingBecomes(page, '8px')
  const css = await page.locator('style[data-vite-dev-id]').textContent()
  const map = JSON.parse(Buffer.from(css.match(/base64,([\w+/=]+)/)[1], 'base64'))
  const sources = map.sources.map((source) => source.replace(`${path('app')}/`, ''))
  assert.deepEqual(sources.sort(), ['app.lay', 'my parts/_tokens.lay'])
})

test('a stylesheet outside server.fs.allow is served only if a module imports it', async (t) => {
  const { page, path } = await serve(t, {
    'app/main.js': "import '../outside/used.lay'",
    'outside/used.lay': 'h1 { padding-left: 2px }',
    'outside/private.lay': '.private { top: 1px }',
  })
  await paddingBecomes(page, '2px')
  const response = await page.request.get(`${page.url()}@fs${path('outside/private.lay')}.css`)
  assert.doesNotMatch(await response.text(), /\.private/)
})

/** Everything that the server answers for a stylesheet, however it is asked. */
async function answers(page, path, name) {
  const addresses = [name, `@fs${path(`app/${name}`)}`].flatMap((base) =>
    ['', '?direct', '?inline', '?import'].flatMap((query) => [base + query, `${base}.css${query}`]),
  )
  const texts = addresses.map(async (address) => (await page.request.get(page.url() + address)).text())
  return (await Promise.all(texts)).join()
}

test('server.fs.deny holds, also for a stylesheet that a module imports', async (t) => {
  const files = {
    'app/main.js': "import './app.lay'\nimport('./drafts/used.lay').catch(() => {})",
    'app/drafts/used.lay': '.unreleased { top: 1px }',
    'app/drafts/unused.lay': '.unreleased { top: 1px }',
  }
  const { page, path } = await serve(t, files, { server: { fs: { deny: ['**/drafts/**'] } } })
  await paddingBecomes(page, '8px')
  assert.match(await answers(page, path, 'app.lay'), /padding-left: 8px/)
  for (const name of ['drafts/used.lay', 'drafts/unused.lay']) {
    assert.doesNotMatch(await answers(page, path, name), /unreleased/)
  }
})

test("Vite's default deny list holds", async (t) => {
  const names = ['.env.lay', '.git/old.lay']
  const { page, path } = await serve(t, Object.fromEntries(names.map((name) => [`app/${name}`, '.unreleased { top: 1px }'])))
  for (const name of names) assert.doesNotMatch(await answers(page, path, name), /unreleased/)
})

test('a page that opens on a fault recovers when a file outside the root is mended', async (t) => {
  const { page, edit, overlay } = await serve(t, {
    'app/app.lay': "include '../kit/[id]/gap'\ninclude '../kit/later'\nh1 { padding-left: $gap }",
    'kit/[id]/gap.lay': '$other = 1px',
  })
  assert.match(await overlay.locator('.message-body').textContent(), /^IncludeError/)
  await edit('kit/_later.lay', '')
  await overlay.locator('.message-body', { hasText: 'ReferenceError' }).waitFor()
  await edit('kit/[id]/gap.lay', '$gap = 3px')
  await paddingBecomes(page, '3px')
})

test('a pre-bundled dependency may import or require a stylesheet', async (t) => {
  const { page } = await serve(t, {
    'app/main.js': "import { text } from 'modern'\nimport 'classic'\nwindow.text = text",
    'app/node_modules/modern/package.json': '{ "name": "modern", "type": "module", "main": "index.js" }',
    'app/node_modules/modern/index.js': "import './a.lay'\nexport { default as text } from './a.lay?inline'",
    'app/node_modules/modern/a.lay': 'h1 { padding-right: 2px * 3 }',
    'app/node_modules/classic/package.json': '{ "name": "classic", "main": "index.js" }',
    'app/node_modules/classic/index.js': "require('./b.lay')",
    'app/node_modules/classic/b.lay': 'h1 { padding-left: 2px * 7 }',
  })
  await paddingBecomes(page, '14px')
  assert.equal(await page.locator('h1').evaluate((heading) => getComputedStyle(heading).paddingRight), '6px')
  assert.match(await page.evaluate(() => window.text), /padding-right: 6px/)
})

test('a <link> is compiled, and follows edits', async (t) => {
  const { page, edit } = await serve(t, { 'app/index.html': '<!doctype html><link rel="stylesheet" href="app.lay"><h1>Tides</h1>' })
  await paddingBecomes(page, '8px')
  await edit(TOKENS, '$gap = 5px')
  await paddingBecomes(page, '10px')
})
