import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { after, test } from 'node:test'
import { fileURLToPath } from 'node:url'

import { chromium } from 'playwright-core'

import { onPath } from '../../npm/test/support.mjs'
import { EXAMPLES } from '../site/examples.js'

const server = spawn(process.execPath, [fileURLToPath(new URL('../serve.js', import.meta.url)), '0'], { stdio: ['ignore', 'pipe', 'inherit'] })
const address = String(await once(server.stdout, 'data')).trim()
const executablePath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome')
const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
after(() => (server.kill(), browser.close()))

/** Opens the page, and fails the test if it throws or asks another host for anything. */
async function open(t, url = address, viewport) {
  const page = await browser.newPage({ viewport })
  const faults = []
  page.on('pageerror', (error) => faults.push(error))
  page.on('request', (request) => request.url().startsWith(address) || faults.push(request.url()))
  t.after(() => (assert.deepEqual(faults, []), page.close()))
  await page.goto(url)
  await page.locator('#status', { hasText: 'ms' }).waitFor()
  return Object.assign(page, { shows: (selector, hasText) => page.locator(selector, { hasText }).waitFor() })
}

test('typing gives the CSS, the bytecode and the time', async (t) => {
  const page = await open(t)
  await page.fill('#text', '$n: 3px; a { top: $n * 2')
  await page.locator('#text').pressSequentially('1 }')
  await page.shows('#result', 'top: 63px')
  await page.shows('#status', /^\d+\.\d ms$/)
  await page.click('#show-bytecode')
  await page.shows('#result', 'AddDeclaration')
})

test('every example compiles', async (t) => {
  const page = await open(t)
  for (const name of Object.keys(EXAMPLES)) {
    await page.fill('#text', '')
    await page.shows('#result', /^$/)
    await page.selectOption('#example', name)
    await page.shows('#result:not(.stale)', '{')
    assert.match(await page.textContent('#status'), /ms$/, name)
  }
})

test('an error is marked at its place', async (t) => {
  const page = await open(t)
  await page.fill('#text', 'a {\n  content: "😀" $gone;\n}')
  await page.shows('#messages', /Undefined variable[^]*input\.scss:2:16/)
  assert.equal(await page.textContent('#backdrop mark'), '$gone')
})

test('the release decides the CSS', async (t) => {
  const page = await open(t)
  await page.fill('#text', 'a { color: mix(#000, #00f) }')
  await page.shows('#result', 'rgb(0%, 0%, 50%)')
  await page.fill('#release', '1.77.8')
  await page.shows('#result', 'navy')
  await page.fill('#release', '1.2')
  await page.shows('#messages', 'not a release')
})

test('a link holds the text and the choices, and a user\'s text stays text', async (t) => {
  const [page, text] = [await open(t), 'a { content: "<img src=x onerror=alert(1)> é" }\nwarn("<b>bold</b>")']
  await page.selectOption('#language', 'layla')
  await page.fill('#text', text)
  await page.click('#share')
  await page.shows('#share', /Copied|address bar/)
  const again = await open(t, page.url())
  assert.deepEqual([await again.inputValue('#text'), await again.inputValue('#language')], [text, 'layla'])
  await again.shows('#messages', '<b>bold</b>')
  assert.equal(await again.locator('main img, main b').count(), 0)
  assert.match(await (await open(t, `${address}#cut`)).inputValue('#text'), /damaged/)
})

test('a runaway neither freezes the page nor holds up the next text', async (t) => {
  const page = await open(t)
  await page.fill('#text', '@while true { $a: 1 }')
  await page.shows('#messages', /LimitError|was stopped/)
  await page.fill('#text', '@while true { $a: selector-unify(".a .b .c", ".d .e .f") }')
  await page.fill('#text', 'a { top: 7px }')
  await page.shows('#result', 'top: 7px')
})

test('it fits a narrow screen', async (t) => {
  const page = await open(t, address, { width: 360, height: 740 })
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360)
})
