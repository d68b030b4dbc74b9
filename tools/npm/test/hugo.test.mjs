import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'

import { folderWith, onPath } from './support.mjs'

const hugo = process.env.HUGO || onPath('hugo')
const laysass = process.env.LAYSASS ?? fileURLToPath(new URL('../../../target/release/laysass', import.meta.url))
const skip = !hugo && 'Hugo is not on PATH, and $HUGO does not name it'

const HOME = `{{ $options := dict "transpiler" "dartsass" "enableSourceMap" true "vars" (dict "gap" "4px") }}
<link rel="stylesheet" href="{{ (resources.Get "site.scss" | css.Sass $options).RelPermalink }}">`

test('Hugo builds a site with laysass on PATH as dart-sass', { skip }, () => {
  const site = folderWith({
    'hugo.toml': 'disableKinds = ["taxonomy", "term", "rss", "sitemap"]\n',
    'layouts/index.html': HOME,
    'assets/site.scss': '@use "hugo:vars";\n@use "parts/card";\nh1 {\n  margin: vars.$gap * 2;\n}\n',
    'assets/parts/_card.scss': '.card {\n  top: 1px + 2px;\n}\n',
  })
  mkdirSync(site.path('bin'))
  symlinkSync(laysass, site.path('bin/dart-sass'))
  const env = { PATH: site.path('bin'), HOME: site.root }
  const build = () => execFileSync(hugo, [], { cwd: site.root, env, encoding: 'utf8', stdio: 'pipe' })
  const read = (name) => readFileSync(site.path(`public/${name}`), 'utf8')

  build()
  assert.ok(read('site.css').startsWith('.card {\n  top: 3px;\n}\n\nh1 {\n  margin: 8px;\n}'), read('site.css'))
  assert.ok(JSON.parse(read('site.css.map')).sources.some((source) => source.endsWith('parts/_card.scss')))

  site.write({ 'assets/parts/_card.scss': '.card {\n  top: $missing;\n}\n' })
  assert.throws(build, { stderr: /_card\.scss:\d+:\d+.*Undefined variable/ })
})
