import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { basename, delimiter, dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const folders = []
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })))

/** A temporary folder that holds `files`, and goes when the process ends. */
export function folderWith(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'laysass-test-')))
  folders.push(root)
  const path = (name) => join(root, name)
  const write = (more) => {
    for (const [name, text] of Object.entries(more)) {
      mkdirSync(dirname(path(name)), { recursive: true })
      writeFileSync(path(name), text)
    }
  }
  write(files)
  return { root, path, write }
}

let tarball

/** The package, which is packed once. $LAYSASS_TARBALL names one that is packed already. */
export function packed() {
  const pack = () => execFileSync(fileURLToPath(new URL('../pack', import.meta.url)), [folderWith({}).root], { encoding: 'utf8', stdio: 'pipe' })
  return (tarball ??= process.env.LAYSASS_TARBALL ?? pack().trim().split('\n').at(-1))
}

/** A folder with a `package.json`, in which commands can be run. */
export function emptyProject(files = {}) {
  const folder = folderWith({ 'package.json': '{"private": true}', ...files })
  // Without this variable, a test runner that is started here would report to ours.
  const env = { ...process.env, NODE_TEST_CONTEXT: undefined }
  const run = (command, ...words) => execFileSync(command, words, { cwd: folder.root, env, encoding: 'utf8', stdio: 'pipe', timeout: 600_000 })
  const require = createRequire(folder.path('package.json'))
  return { ...folder, run, require, load: (name) => import(pathToFileURL(require.resolve(name))) }
}

/** With no file of Dart Sass's in the project, whatever compiles there is laysass. */
export function assertNoDartSass(project) {
  const isDart = (name) => ['dart-sass', 'sass.snapshot', 'sass.dart.js'].includes(basename(name))
  assert.deepEqual(readdirSync(project.root, { recursive: true }).filter(isDart), [])
}

/** A project that has installed `packages`, and the packed laysass under each of `names`. */
export function projectWith(packages, files = {}, names = ['sass-embedded']) {
  const standIns = Object.fromEntries(names.map((name) => [name, `file:${packed()}`]))
  const overrides = Object.fromEntries(names.map((name) => [name, `$${name}`]))
  const project = emptyProject({ 'package.json': JSON.stringify({ private: true, devDependencies: standIns, overrides }), ...files })
  project.run('npm', 'install', '-D', '--no-audit', '--no-fund', '--prefer-offline', ...packages)
  assertNoDartSass(project)
  return project
}

/** The first of these programs that is on PATH. */
export function onPath(...names) {
  return process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync)
}
