// `laysass-switch`, on projects that start with the real Dart Sass.
import assert from 'node:assert/strict'
import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs'
import { delimiter } from 'node:path'
import { test } from 'node:test'

import { emptyProject, packed } from './support.mjs'

const tools = emptyProject()
tools.run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', packed(), 'pnpm@10', '@yarnpkg/cli-dist@4', 'yarn1@npm:yarn@1')
const command = tools.path('node_modules/.bin/laysass-switch')
const MANAGERS = {
  npm: ['npm', '--no-audit', '--no-fund', '--prefer-offline'],
  pnpm: [tools.path('node_modules/.bin/pnpm'), '--no-frozen-lockfile'],
  yarn1: [tools.path('node_modules/yarn1/bin/yarn.js'), '--cache-folder', tools.path('yarn-cache')],
  yarn4: [tools.path('node_modules/@yarnpkg/cli-dist/bin/yarn.js')],
}
Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: '1', YARN_ENABLE_TELEMETRY: '0', PATH: `${tools.path('node_modules/.bin')}${delimiter}${process.env.PATH}` })

/** Its CSS tells several ranges of releases apart. */
const STYLES = '@use "sass:color";\n.note { b { top: 0 } color: color.mix(#000, #00f); }\n'
const manifest = (fields) => `${JSON.stringify({ private: true, ...fields }, null, '\t')}\n`.replaceAll('\n', '\r\n')
const read = (project, name) => readFileSync(project.path(name), 'utf8')

function installed(manager, files) {
  const project = emptyProject(files)
  const install = (words = ['install']) => project.run(MANAGERS[manager][0], ...words, ...MANAGERS[manager].slice(1))
  install()
  return { ...project, install }
}

/** Switches, installs as the command says to, and takes the switch back. `build` must give the same CSS throughout. */
function roundTrip(project, tool, build, manifests = ['package.json']) {
  const [css, originals] = [build(), manifests.map((name) => read(project, name))]
  assert.match(css, /\.note/)
  assert.throws(() => project.run(command, '--check'), { status: 1, stderr: new RegExp(`${tool} loads sass`) })
  const advice = project.run(command).trim().split('\n').at(-1).trim().split(' ')
  assert.doesNotMatch(read(project, 'package.json'), /[^\r]\n|\n /)
  project.install(advice.slice(1))
  project.run(command, '--check')
  assert.equal(build(), css)
  project.run(command, '--undo')
  assert.deepEqual(manifests.map((name) => read(project, name)), originals)
  assert.deepEqual(readdirSync(project.root).filter((name) => name.includes('laysass')), [])
}

/** Runs a tool of the project, and gives all the CSS that it leaves in `folder`. */
const builder = (project, folder, tool, ...words) => () => {
  for (const stale of [folder.split('/')[0], 'node_modules/.cache']) rmSync(project.path(stale), { recursive: true, force: true })
  project.run(project.path(`node_modules/.bin/${tool}`), ...words)
  const sheets = readdirSync(project.path(folder), { recursive: true }).filter((name) => name.endsWith('.css'))
  return sheets.sort().map((name) => read(project, `${folder}/${name}`)).join('\n')
}

test('Vite', () => {
  const project = installed('npm', {
    'package.json': manifest({ devDependencies: { vite: '8', 'sass-embedded': '1.89.2' } }),
    'index.html': '<link rel="stylesheet" href="/site.scss">',
    'site.scss': STYLES,
  })
  roundTrip(project, 'vite', builder(project, 'dist', 'vite', 'build'))
})

test('webpack with an old pin', () => {
  const project = installed('npm', {
    'package.json': manifest({ devDependencies: { webpack: '5', 'webpack-cli': '5', 'sass-loader': '12', sass: '1.32.13' }, overrides: {} }),
    'webpack.config.js': `const rule = { test: /scss$/, type: 'asset/resource', generator: { filename: 'site.css' }, use: 'sass-loader' }
      module.exports = { mode: 'none', entry: './site.scss', module: { rules: [rule] } }`,
    'site.scss': STYLES,
  })
  roundTrip(project, 'sass-loader', builder(project, 'dist', 'webpack'))
})

test('Rsbuild, which brings a Sass of its own', () => {
  const project = installed('npm', {
    'package.json': manifest({ devDependencies: { '@rsbuild/core': '*', '@rsbuild/plugin-sass': '*' } }),
    'rsbuild.config.mjs': "import { pluginSass } from '@rsbuild/plugin-sass'\nexport default { plugins: [pluginSass()] }",
    'src/index.js': "import './site.scss'",
    'src/site.scss': STYLES,
  })
  roundTrip(project, '@rsbuild/plugin-sass', builder(project, 'dist', 'rsbuild', 'build'))
})

test('Next.js', () => {
  const project = installed('npm', {
    'package.json': manifest({ dependencies: { next: '16', react: '19', 'react-dom': '19', sass: '1.77.6' } }),
    'pages/_app.js': "import '../site.scss'\nexport default ({ Component }) => <Component />",
    'pages/index.js': 'export default function Home() { return <p className="note" /> }',
    'site.scss': STYLES,
  })
  roundTrip(project, 'next', builder(project, '.next/static', 'next', 'build'))
})

for (const manager of Object.keys(MANAGERS)) {
  test(`workspaces under ${manager}`, () => {
    const project = installed(manager, {
      'package.json': manifest({ workspaces: ['apps/*'] }),
      'apps/shop/package.json': '{"name":"shop","version":"1.0.0","dependencies":{"sass":"1.62.1"}}',
      'apps/shop/build.cjs': `console.log(require('sass').compileString(${JSON.stringify(STYLES)}).css)`,
      ...(manager === 'pnpm' && { 'pnpm-workspace.yaml': "packages:\n  - 'apps/*'\noverrides:\n  left-pad: 1.3.0\n" }),
      ...(manager === 'yarn4' && { 'yarn.lock': '', '.yarnrc.yml': 'enableImmutableInstalls: false\nglobalFolder: .yarn/global\n' }),
    })
    const node = manager === 'yarn4' ? [...MANAGERS.yarn4, 'node'] : ['node']
    const files = ['package.json', 'apps/shop/package.json', ...(manager === 'pnpm' ? ['pnpm-workspace.yaml'] : [])]
    roundTrip(project, 'package.json', () => project.run(...node, 'apps/shop/build.cjs'), files)
  })
}

/** A project whose `node_modules` is only written down. */
const pretend = (own, other) =>
  emptyProject({
    'package.json': '\uFEFF{ "dependencies": { "sass": "*", "kit": "*" } }',
    'node_modules/sass/package.json': JSON.stringify({ name: 'sass', version: own }),
    'node_modules/kit/package.json': JSON.stringify({ name: 'kit', dependencies: { sass: '*' } }),
    'node_modules/kit/node_modules/sass/package.json': JSON.stringify({ name: 'sass', version: other }),
  })

test('releases that disagree, or one that is too old, change nothing', () => {
  for (const [project, stderr] of [[pretend('1.77.6', '1.89.2'), /kit loads sass 1\.89\.2/], [pretend('1.26.0', '1.26.0'), /oldest is 1\.32\.0/]]) {
    const before = read(project, 'package.json')
    assert.throws(() => project.run(command), { status: 1, stderr })
    assert.deepEqual([read(project, 'package.json'), readdirSync(project.root).length], [before, 2])
  }
})

test('taking a switch back keeps what the user has added since', () => {
  const project = pretend('1.77.6', '1.89.2')
  project.run(command, '--sass-version', '1.89.2')
  assert.ok(existsSync(project.path('laysass-1.102.0.tgz')))
  project.write({ 'package.json': read(project, 'package.json').replace('"$sass"', '"$sass", "left-pad": "1.3.0"') })
  project.run(command, '--undo')
  assert.equal(read(project, 'package.json'), '\uFEFF{ "dependencies": { "sass": "*", "kit": "*" }, "overrides": {"left-pad": "1.3.0"} }')
})
