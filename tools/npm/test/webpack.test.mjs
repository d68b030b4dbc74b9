import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { promisify } from 'node:util'

import { projectWith } from './support.mjs'

const project = projectWith(['webpack@5', 'sass-loader@16', 'css-loader@7', 'mini-css-extract-plugin@2'], {
  'site.scss': '@use "parts/tokens";\n@use "~kit" as kit;\nh1 {\n  margin: tokens.$gap;\n}\n',
  'parts/_tokens.scss': '$gap: 4px;\n',
  'broken.scss': 'h1 {\n  margin: $gap;\n}\n',
})
project.write({
  'node_modules/kit/package.json': '{"name": "kit", "sass": "scss/main.scss"}',
  'node_modules/kit/scss/main.scss': '.kit {\n  top: 1px + 2px;\n}\n',
})

async function build(entry, options) {
  const Extract = project.require('mini-css-extract-plugin')
  const rules = [{ test: /\.scss$/, use: [Extract.loader, 'css-loader', { loader: 'sass-loader', options }] }]
  const config = { mode: 'none', devtool: 'source-map', context: project.root, entry, module: { rules } }
  const compiler = project.require('webpack')({ ...config, output: { path: project.path('dist') }, plugins: [new Extract()] })
  const { compilation } = await promisify(compiler.run).call(compiler)
  await promisify(compiler.close).call(compiler)
  return compilation
}

for (const api of ['modern', 'modern-compiler', 'legacy']) {
  test(`sass-loader builds with the ${api} API, and knows what the build read`, async () => {
    const { errors, fileDependencies } = await build('./site.scss', { api })
    assert.deepEqual(errors, [])
    const read = (name) => readFileSync(project.path(`dist/${name}`), 'utf8')
    assert.ok(read('main.css').startsWith('.kit {\n  top: 3px;\n}\n\nh1 {\n  margin: 4px;\n}\n'), read('main.css'))
    assert.ok(JSON.parse(read('main.css.map')).sources.some((source) => source.endsWith('/kit/scss/main.scss')))
    assert.ok(fileDependencies.has(project.path('parts/_tokens.scss')))
  })
}

test('a fault fails the build, with its place', async () => {
  const { errors } = await build('./broken.scss', {})
  assert.match(errors[0].message, /Undefined variable[^]*broken\.scss:2:11/)
})
