// Times Bootstrap through the JavaScript API and through Vite, with laysass and with the real sass-embedded in turn.
// usage: node tools/npm/time-hosts.mjs [ROUNDS]     $LAYSASS_TARBALL names a package that is packed already.

import { createHash } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { performance } from 'node:perf_hooks'
import { pathToFileURL } from 'node:url'

import { median, run, twoProjects } from './timing.mjs'

const PACKAGES = ['bootstrap@5.3.8', 'vite@8']
const REBUILDS = 10

/** Bootstrap's entry, with its colour from a partial. `~bootstrap` is an alias, which only Vite can resolve. */
const SOURCES = {
  'direct.scss': '@import "brand";\n@import "node_modules/bootstrap/scss/bootstrap";\n',
  'aliased.scss': '@import "brand";\n@import "~bootstrap/scss/bootstrap";\n',
}

/**
 * Milliseconds for the first build and for a typical later one, and of those the time that Node itself was busy.
 * @typedef {{ first: number, again: number, inNode: number, checksum: string }} Timing
 */

/**
 * Builds once, and again after each change to the partial.
 * @param {() => Promise<string>} build
 * @returns {Promise<Timing>}
 */
async function timeBuilds(build) {
  /** @type {[number[], number[]]} */
  const [times, busy] = [[], []]
  const hash = createHash('sha256')
  for (let turn = 0; turn <= REBUILDS; turn++) {
    writeFileSync('_brand.scss', `$primary: rgb(${turn}, 110, 253);\n`)
    const [start, before] = [performance.now(), performance.eventLoopUtilization()]
    const css = await build()
    times.push(performance.now() - start)
    busy.push(performance.eventLoopUtilization(before).active)
    hash.update(css)
  }
  return { first: times[0], again: median(times.slice(1)), inNode: median(busy.slice(1)), checksum: hash.digest('hex') }
}

/**
 * The first build includes starting the compiler.
 * @param {NodeJS.Require} require
 */
async function timeApi(require) {
  /** @type {typeof import('sass-host')} */
  const sass = require('sass-embedded')
  /** @type {import('sass-host').AsyncCompiler | undefined} */
  let compiler
  const timing = await timeBuilds(async () => {
    compiler ??= await sass.initAsyncCompiler()
    return (await compiler.compileAsync('direct.scss', { logger: sass.Logger.silent })).css
  })
  await compiler?.dispose()
  return timing
}

/**
 * What the dev server does once it has seen the change. It leaves out the watcher's delay and the browser.
 * @param {NodeJS.Require} require
 */
async function timeVite(require) {
  const { createServer } = await import(pathToFileURL(require.resolve('vite')).href)
  const server = await createServer({
    logLevel: 'silent',
    server: { middlewareMode: true, ws: false, watch: null },
    resolve: { alias: { '~bootstrap': join(process.cwd(), 'node_modules/bootstrap') } },
    css: { preprocessorOptions: { scss: { logger: require('sass-embedded').Logger.silent } } },
  })
  const timing = await timeBuilds(async () => {
    server.environments.client.moduleGraph.invalidateAll()
    return (await server.environments.client.transformRequest('/aliased.scss?direct')).code
  })
  await server.close()
  return timing
}

const HOSTS = { compileAsync: timeApi, Vite: timeVite }

/** @param {number} rounds */
function compare(rounds) {
  const projects = twoProjects(PACKAGES, SOURCES)
  console.log('| host | step | sass-embedded | laysass | ratio |\n| --- | --- | --- | --- | --- |')
  for (const host of Object.keys(HOSTS)) {
    /** @type {Timing[][]} */
    const results = Array.from({ length: rounds }, () =>
      projects.map((project) => JSON.parse(run(process.execPath, [import.meta.filename, '--host', host], project))),
    )
    if (new Set(results.flat().map(({ checksum }) => checksum)).size > 1) throw new Error(`The CSS differs in ${host}`)
    const steps = /** @type {const} */ ([['first', 'first build'], ['again', 'rebuild'], ['inNode', 'of which in Node']])
    for (const [step, label] of steps) {
      const [dart, laysass] = projects.map((_, index) => median(results.map((round) => round[index][step])))
      console.log(`| ${host} | ${label} | ${dart.toFixed(0)} ms | ${laysass.toFixed(0)} ms | ${(dart / laysass).toFixed(1)}x |`)
    }
  }
}

if (process.argv[2] === '--host') {
  const time = HOSTS[/** @type {keyof typeof HOSTS} */ (process.argv[3])]
  console.log(JSON.stringify(await time(createRequire(join(process.cwd(), 'package.json')))))
} else {
  compare(Number(process.argv[2] ?? 5))
}
