import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { basename, delimiter, dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

/** A temporary folder that holds `files`, and goes when the process ends. */
export function folderWith(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'laysass-test-')))
  process.on('exit', () => rmSync(root, { recursive: true, force: true }))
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

/** A project that has installed `packages`, and the packed laysass as the manual says to. */
export function projectWith(packages, files = {}) {
  const folder = folderWith({ 'package.json': '{"private": true}', ...files })
  const run = (command, ...words) => execFileSync(command, words, { cwd: folder.root, encoding: 'utf8', stdio: 'pipe' })
  const tarball = run(fileURLToPath(new URL('../pack', import.meta.url)), folder.root).trim().split('\n').at(-1)
  run('npm', 'install', '-D', '--no-audit', '--no-fund', '--prefer-offline', `sass-embedded@file:${tarball}`, ...packages)
  // With no file of Dart Sass's in the project, whatever compiles there is laysass.
  const isDart = (name) => ['dart-sass', 'sass.snapshot', 'sass.dart.js'].includes(basename(name))
  assert.deepEqual(readdirSync(folder.path('node_modules'), { recursive: true }).filter(isDart), [])
  const require = createRequire(folder.path('package.json'))
  return { ...folder, run, require, load: (name) => import(pathToFileURL(require.resolve(name))) }
}

/** The first of these programs that is on PATH. */
export function onPath(...names) {
  return process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync)
}
