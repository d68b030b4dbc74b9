import assert from 'node:assert/strict'
import { readFileSync, readdirSync } from 'node:fs'
import { test } from 'node:test'
import { setTimeout } from 'node:timers/promises'

import { chromium } from 'playwright-core'

import { onPath, projectWith } from './support.mjs'

const project = projectWith(['vite@8'], {
  'index.html': '<!doctype html><h1>Tides</h1><script type="module" src="/main.js"></script>',
  'main.js': "import './styles/site.scss'",
  'styles/site.scss': '@use "@parts/tokens";\nh1 { padding-left: tokens.$gap * $scale }\n',
  'parts/_tokens.scss': '$gap: 4px;\n',
  'vite.config.mjs': `export default {
    resolve: { alias: { '@parts': import.meta.dirname + '/parts' } },
    css: { devSourcemap: true, preprocessorOptions: { scss: { additionalData: '$scale: 2;' } } },
  }`,
})

test('vite build compiles through an alias and additional data', () => {
  project.run(project.path('node_modules/.bin/vite'), 'build')
  const name = readdirSync(project.path('dist/assets')).find((name) => name.endsWith('.css'))
  assert.equal(readFileSync(project.path(`dist/assets/${name}`), 'utf8').trim(), 'h1{padding-left:8px}')
})

test('editing a partial updates the page in place, and a fault shows in the overlay', async (t) => {
  const executablePath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome')
  assert.ok(executablePath, 'This test needs Chromium on PATH, or its path in $CHROMIUM')
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  t.after(() => browser.close())
  const { createServer } = await project.load('vite')
  const server = await createServer({ root: project.root, logLevel: 'silent', server: { host: '127.0.0.1', port: 0 } })
  t.after(() => server.close())
  await server.listen()

  const page = await browser.newPage()
  const connected = page.waitForEvent('console', (message) => message.text().includes('connected'))
  await page.goto(server.resolvedUrls.local[0])
  await connected
  await page.evaluate(() => (window.neverReloaded = true))
  const shows = (padding) =>
    page.waitForFunction((wanted) => getComputedStyle(document.querySelector('h1')).paddingLeft === wanted, padding)
  // Vite's watcher drops a change that comes right after another.
  const edit = (text) => setTimeout(250).then(() => project.write({ 'parts/_tokens.scss': text }))

  await shows('8px')
  await edit('$gap: 5px;\n')
  await shows('10px')
  await edit('$gap: $missing;\n')
  assert.match(await page.locator('vite-error-overlay .message-body').textContent(), /Undefined variable/)
  await edit('$gap: 6px;\n')
  await shows('12px')
  assert.equal(await page.evaluate(() => window.neverReloaded), true)
})
