import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, realpath, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'

import { chromium } from 'playwright-core'

import layla from '../index.js'

const APP = {
  'app/index.html': '<!doctype html><h1>Tides</h1><script type="module" src="/main.js"></script>',
  'app/main.js': "import './app.lay'",
  'app/app.lay': "include 'my parts/tokens'\nh1 {\n  padding-left: $gap * 2\n}\n",
  'app/my parts/_tokens.lay': '$gap |= 4px\n',
}

/** A small app in a temporary folder, with `files` on top of it. Vite's root is the folder `app`. */
export async function project(t, files = {}, options = {}) {
  const folder = await realpath(await mkdtemp(join(tmpdir(), 'layla-test-')))
  t.after(() => rm(folder, { recursive: true, force: true }))
  const path = (name) => join(folder, name)
  const write = async (name, text) => {
    await mkdir(dirname(path(name)), { recursive: true })
    await writeFile(path(name), text)
  }
  for (const [name, text] of Object.entries({ ...APP, ...files })) await write(name, text)
  const plugins = [layla({ binary: process.env.LAYVM, ...options })]
  return { path, write, config: { root: path('app'), configFile: false, logLevel: 'silent', plugins } }
}

/** Starts the browser that $CHROMIUM names, or else the one on PATH. */
export function launch() {
  const names = ['chromium', 'chromium-browser', 'google-chrome']
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)))
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync)
  if (!executablePath) throw new Error('These tests need Chromium on PATH, or its path in $CHROMIUM')
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
}

/** Waits until the heading has this padding. */
export function paddingBecomes(page, padding) {
  return page.waitForFunction((wanted) => {
    const heading = document.querySelector('h1')
    return heading && getComputedStyle(heading).paddingLeft === wanted
  }, padding)
}
