// Times a whole production build of a Vue app with 100 styled components, with laysass and with sass-embedded in turn.
// usage: node tools/npm/time-builds.mjs [ROUNDS]     $LAYSASS_TARBALL names a package that is packed already.

import { createHash } from 'node:crypto'
import { readFileSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'

import { median, run, twoProjects } from './timing.mjs'

const PACKAGES = [
  ...['bootstrap@5.3.8', 'vue@3', 'vite@8', '@vitejs/plugin-vue'],
  ...['webpack@5', 'vue-loader@17', 'sass-loader@16', 'css-loader@7', 'mini-css-extract-plugin@2'],
]
const NUMBERS = Array.from({ length: 100 }, (_, number) => number)

/** Each component takes Bootstrap's variables and mixins, as an app with a shared theme does. @param {number} number */
const component = (number) => `<template><p class="tile">Tile ${number}</p></template>
<style lang="scss" scoped>
@import "theme";
.tile { padding: $spacer * ${number}; color: shade-color($primary, ${number}%); @include media-breakpoint-up(lg) { float: left } }
</style>`

const SASS_OPTIONS = `{ loadPaths: ['node_modules'], quietDeps: true, silenceDeprecations: ['import'] }`

const SOURCES = {
  ...Object.fromEntries(NUMBERS.map((number) => [`Tile${number}.vue`, component(number)])),
  '_theme.scss': ['functions', 'variables', 'variables-dark', 'maps', 'mixins'].map((name) => `@import "bootstrap/scss/${name}";`).join('\n'),
  'index.html': '<!doctype html><div id="app"></div><script type="module" src="/main.js"></script>',
  'main.js': `import { createApp, h } from 'vue'
    ${NUMBERS.map((number) => `import Tile${number} from './Tile${number}.vue'`).join('\n')}
    createApp(() => [${NUMBERS.map((number) => `h(Tile${number})`).join()}]).mount('#app')`,
  'vite.mjs': `import vue from '@vitejs/plugin-vue'
    import { build } from 'vite'
    await build({ logLevel: 'error', plugins: [vue()], css: { preprocessorOptions: { scss: ${SASS_OPTIONS} } } })`,
  'webpack.cjs': `const Extract = require('mini-css-extract-plugin')
    const sass = { loader: 'sass-loader', options: { api: 'modern-compiler', sassOptions: ${SASS_OPTIONS} } }
    const rules = [{ test: /\\.vue$/, use: 'vue-loader' }, { test: /\\.scss$/, use: [Extract.loader, 'css-loader', sass] }]
    const plugins = [new (require('vue-loader').VueLoaderPlugin)(), new Extract()]
    require('webpack')({ mode: 'production', entry: './main.js', module: { rules }, plugins }, (error, stats) => {
      if (error || stats.hasErrors()) throw error ?? new Error(stats.toString())
    })`,
}

/**
 * The milliseconds of the whole process, and a checksum of its CSS.
 * @param {string} script
 * @param {string} project
 */
function timeBuild(script, project) {
  const output = join(project, 'dist')
  rmSync(output, { recursive: true, force: true })
  const start = performance.now()
  run(process.execPath, [script], project)
  const milliseconds = performance.now() - start
  const sheets = readdirSync(output, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.css'))
  const css = sheets.map((name) => readFileSync(join(output, name), 'utf8')).join()
  return { milliseconds, checksum: createHash('sha256').update(css).digest('hex') }
}

const projects = twoProjects(PACKAGES, SOURCES)
console.log('| whole build | sass-embedded | laysass | ratio |\n| --- | --- | --- | --- |')
for (const [host, script] of [['Vite', 'vite.mjs'], ['webpack', 'webpack.cjs']]) {
  const rounds = Array.from({ length: Number(process.argv[2] ?? 3) }, () => projects.map((project) => timeBuild(script, project)))
  if (new Set(rounds.flat().map(({ checksum }) => checksum)).size > 1) throw new Error(`The CSS differs in ${host}`)
  const [dart, laysass] = projects.map((_, index) => median(rounds.map((round) => round[index].milliseconds)))
  console.log(`| ${host} | ${dart.toFixed(0)} ms | ${laysass.toFixed(0)} ms | ${(dart / laysass).toFixed(1)}x |`)
}
