// A project's root, its package manager and its workspaces.
'use strict'

const { existsSync, readFileSync, readdirSync } = require('node:fs')
const { dirname, join } = require('node:path')

/**
 * @typedef {'npm' | 'pnpm' | 'yarn'} Manager
 * @typedef {{ root: string, manager: Manager, packages: string[] }} Project `packages` are the root and its workspaces.
 */

/** @type {Record<string, Manager>} */
const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'package-lock.json': 'npm', 'npm-shrinkwrap.json': 'npm' }

/** A failure that is the project's to mend, and needs no stack trace. */
class Refusal extends Error {}

/** @param {string} path */
const readIfThere = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '')

/**
 * An empty object if the folder has none.
 * @param {string} folder
 * @returns {any}
 */
function manifestIn(folder) {
  const path = join(folder, 'package.json')
  try {
    return JSON.parse(readIfThere(path).replace(/^\uFEFF/, '') || '{}') ?? {}
  } catch (error) {
    throw new Refusal(`${path} cannot be read: ${/** @type {Error} */ (error).message}`)
  }
}

/** @param {string} folder */
const foldersIn = (folder) => (existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [])

/**
 * The folders that a workspace pattern names, with `*` and `**` as its only wildcards.
 * @param {string} folder
 * @param {string[]} segments
 * @returns {string[]}
 */
function expand(folder, [first, ...rest]) {
  if (first === undefined) return [folder]
  if (!first.includes('*')) return expand(join(folder, first), rest)
  const pattern = new RegExp(`^${first.replaceAll(/[^\w*]/g, '\\$&').replaceAll(/\*+/g, '.*')}$`)
  const children = foldersIn(folder).filter((child) => child.isDirectory() && !/^(\.|node_modules$)/.test(child.name) && pattern.test(child.name))
  if (first !== '**') return children.flatMap(({ name }) => expand(join(folder, name), rest))
  return [...expand(folder, rest), ...children.flatMap(({ name }) => expand(join(folder, name), [first, ...rest]))]
}

/** @param {string} root */
function workspacesOf(root) {
  const { workspaces } = manifestIn(root)
  const listed = /^packages:(.*\n(?:[ \t#-].*\n|\r?\n)*)/m.exec(`${readIfThere(join(root, 'pnpm-workspace.yaml'))}\n`)?.[1] ?? ''
  /** @type {string[]} */
  const patterns = [...(workspaces?.packages ?? workspaces ?? []), ...(listed.replaceAll(/#.*|^\s*- /gm, ' ').match(/[^\s'",[\]]+/g) ?? [])]
  /** @param {string[]} some */
  const named = (some) => some.flatMap((pattern) => expand(root, pattern.replace(/^!/, '').split('/')))
  const excluded = new Set(named(patterns.filter((pattern) => pattern.startsWith('!'))))
  const found = named(patterns.filter((pattern) => !pattern.startsWith('!')))
  return found.filter((folder) => !excluded.has(folder) && existsSync(join(folder, 'package.json')))
}

/**
 * @param {string} folder
 * @returns {string[]}
 */
const ancestors = (folder) => [folder, ...(dirname(folder) === folder ? [] : ancestors(dirname(folder)))]

/**
 * The project that `start` is in. Overrides count only at the root, so a workspace stands for its whole project.
 * @param {string} start
 * @returns {Project}
 */
function projectAround(start) {
  const [nearest, ...above] = ancestors(start).filter((folder) => existsSync(join(folder, 'package.json')))
  if (!nearest) throw new Refusal('There is no package.json here or above. Run this in the project to switch.')
  const root = above.find((folder) => workspacesOf(folder).includes(nearest)) ?? nearest
  const declared = /^(npm|pnpm|yarn)@/.exec(manifestIn(root).packageManager ?? '')?.[1]
  const locked = new Set(Object.keys(LOCK_FILES).filter((name) => existsSync(join(root, name))).map((name) => LOCK_FILES[name]))
  if (!declared && locked.size > 1) {
    throw new Refusal(`There are lock files of ${[...locked].join(' and ')}. Remove one, or name yours under "packageManager".`)
  }
  const manager = /** @type {Manager} */ (declared ?? [...locked][0] ?? (existsSync(join(root, 'node_modules/.pnpm')) ? 'pnpm' : 'npm'))
  return { root, manager, packages: [...new Set([root, ...workspacesOf(root)])] }
}

module.exports = { Refusal, ancestors, foldersIn, manifestIn, projectAround, readIfThere }
