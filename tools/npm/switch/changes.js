// What each package manager needs in order to install laysass in the place of Dart Sass.
'use strict'

const { join, relative } = require('node:path')

const { DEPENDENCY_LISTS } = require('./installed.js')
const { Refusal, manifestIn, readIfThere } = require('./project.js')

/** @import { Project } from './project.js' */

/**
 * A string to set in a `package.json`, which is named from the root.
 * @typedef {{ file: string, path: string[], value: string }} Setting
 */

const PNPM_SETTINGS = 'pnpm-workspace.yaml'

/**
 * From version 11, pnpm reads its overrides only from its own file. Before, that file's hide those of `package.json`.
 * @param {Project} project
 */
function hasOverridesInYaml({ root, manager }) {
  const installer = `${manifestIn(root).packageManager} ${readIfThere(join(root, 'node_modules/.modules.yaml'))}`
  const isNew = Number(/\bpnpm@(\d+)/.exec(installer)?.[1]) >= 11
  return manager === 'pnpm' && (isNew || /^overrides:/m.test(readIfThere(join(root, PNPM_SETTINGS))))
}

/**
 * @param {Project} project
 * @param {string[]} names The packages to replace.
 * @param {string} release
 * @param {string} tarball Its name in the root.
 */
function settingsFor(project, names, release, tarball) {
  const { root, manager, packages } = project
  /** @type {Setting[]} */
  const settings = [{ file: 'package.json', path: ['laysass', 'sassVersion'], value: release }]
  for (const name of names) {
    for (const folder of packages) {
      const manifest = manifestIn(folder)
      const lists = DEPENDENCY_LISTS.filter((list) => manifest[list]?.[name] !== undefined)
      // An override of npm's can name a file only by way of one of the root's own dependencies.
      if (folder === root && lists.length === 0 && manager === 'npm') lists.push('devDependencies')
      const file = join(relative(root, folder), 'package.json').replaceAll('\\', '/')
      const value = `file:${folder === root ? '.' : relative(folder, root).replaceAll('\\', '/')}/${tarball}`
      settings.push(...lists.map((list) => ({ file, path: [list, name], value })))
    }
    const path = { npm: ['overrides'], pnpm: ['pnpm', 'overrides'], yarn: ['resolutions'] }[manager]
    const value = manager === 'npm' ? `$${name}` : `file:./${tarball}`
    if (!hasOverridesInYaml(project)) settings.push({ file: 'package.json', path: [...path, name], value })
  }
  return settings
}

/**
 * The lines to add to pnpm's own file, and where in its text, if it needs any.
 * @param {Project} project
 * @param {string[]} names
 * @param {string} tarball
 */
function pnpmOverridesFor(project, names, tarball) {
  if (!hasOverridesInYaml(project)) return undefined
  const text = readIfThere(join(project.root, PNPM_SETTINGS))
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n'
  const block = /^overrides:[ \t]*\r?\n(?=([ \t]+))/m.exec(text)
  if ((!block && /^overrides:/m.test(text)) || /^\s+["']?sass(-embedded)?["']?:/m.test(/^overrides:.*\n(?:\s.*\n?)*/m.exec(text)?.[0] ?? '')) {
    throw new Refusal(`Write the overrides of ${PNPM_SETTINGS} one to a line, remove any of Sass, and run this again.`)
  }
  const lines = names.map((name) => `${block?.[1] ?? '  '}${name}: file:./${tarball}${lineEnd}`).join('')
  if (block) return { at: block.index + block[0].length, added: lines }
  return { at: text.length, added: `${/[^\n]$/.test(text) ? lineEnd : ''}overrides:${lineEnd}${lines}` }
}

module.exports = { PNPM_SETTINGS, pnpmOverridesFor, settingsFor }
