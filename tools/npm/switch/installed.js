// Finds each Sass compiler that a project has installed, and who would load it.
'use strict'

const { existsSync, realpathSync } = require('node:fs')
const { join, relative } = require('node:path')

const { ancestors, foldersIn, manifestIn, readIfThere } = require('./project.js')

/** @import { Project } from './project.js' */

const NAMES = ['sass', 'sass-embedded']
const DEPENDENCY_LISTS = ['dependencies', 'devDependencies', 'optionalDependencies']

/**
 * `name` is what the tool asks for, and `version` is that of the package that it gets.
 * @typedef {{ name: string, version: string, isOurs: boolean, tool: string }} Use
 */

/**
 * Dart Sass's own packages name each other, and go when the one that a tool asks for is replaced.
 * @param {string} name
 */
const isPartOfSass = (name) => /^sass(-embedded(-.+)?)?$/.test(name)

/**
 * The real folder of every installed package.
 * @param {Project} project
 */
function installedFolders({ root, packages }) {
  const found = new Set(packages.map((folder) => realpathSync(folder)))
  /** @param {string} modules */
  const addAll = (modules) => {
    for (const { name } of foldersIn(modules).filter(({ name }) => !name.startsWith('.'))) {
      if (name.startsWith('@')) addAll(join(modules, name))
      else if (existsSync(join(modules, name, 'package.json'))) found.add(realpathSync(join(modules, name)))
    }
  }
  for (const folder of found) {
    addAll(join(folder, 'node_modules'))
    // pnpm keeps a package's dependencies beside it. Following only those passes over what it has left behind.
    const beside = /^.*[\\/]\.pnpm[\\/][^\\/]+[\\/]node_modules/.exec(folder)
    if (beside && !relative(realpathSync(root), folder).startsWith('..')) addAll(beside[0])
  }
  return found
}

/**
 * @param {Project} project
 * @returns {Use[]}
 */
function usesInNodeModules(project) {
  const own = new Set(project.packages.map((folder) => realpathSync(folder)))
  return [...installedFolders(project)].flatMap((folder) => {
    const text = readIfThere(join(folder, 'package.json'))
    if (!own.has(folder) && !/"sass(-embedded)?"\s*:/.test(text)) return []
    const manifest = manifestIn(folder)
    if (!own.has(folder) && isPartOfSass(manifest.name ?? '')) return []
    const lists = own.has(folder) ? [...DEPENDENCY_LISTS, 'peerDependencies'] : ['dependencies', 'optionalDependencies', 'peerDependencies']
    return NAMES.filter((name) => lists.some((list) => manifest[list]?.[name] !== undefined)).flatMap((name) => {
      const home = ancestors(folder).map((above) => join(above, 'node_modules', name)).find((path) => existsSync(join(path, 'package.json')))
      if (!home) return []
      const compiler = manifestIn(home)
      const tool = own.has(folder) ? join(relative(realpathSync(project.root), folder), 'package.json') : manifest.name
      return [{ name, version: String(compiler.version), isOurs: compiler.name === 'laysass', tool }]
    })
  })
}

/**
 * Plug'n'Play installs no folders, and exactly what Yarn's lock file says.
 * @param {string} text
 * @returns {Use[]}
 */
function usesInYarnLock(text) {
  const entries = text.split(/\r?\n\r?\n/).map((block) => {
    const [, name = '', source = ''] = /^ {2}resolution: "(@?[^@]+)@(.*)"/m.exec(block) ?? []
    const wanted = [...block.matchAll(/^ {4}(sass|sass-embedded): "?([^"\r\n]+)/gm)].map(([, asked, range]) => ({ asked, range }))
    return { name, source, wanted, ranges: block.split('\n')[0], version: /^ {2}version: "?([^"\s]+)/m.exec(block)?.[1] ?? '' }
  })
  return entries.filter(({ name }) => NAMES.includes(name)).flatMap(({ name, source, ranges, version }) => {
    const tools = entries.filter((entry) => entry.wanted.some(({ asked, range }) => asked === name && ranges.includes(`${name}@${range}`)))
    const named = tools.map((tool) => (tool.source.startsWith('workspace:') ? join(tool.source.slice('workspace:'.length), 'package.json') : tool.name))
    const askers = named.length > 0 ? named.filter((tool) => !isPartOfSass(tool)) : ['yarn.lock']
    return askers.map((tool) => ({ name, version, isOurs: source.includes('laysass'), tool }))
  })
}

/** @param {Project} project */
function usesIn(project) {
  const isPlugAndPlay = existsSync(join(project.root, '.pnp.cjs'))
  return isPlugAndPlay ? usesInYarnLock(readIfThere(join(project.root, 'yarn.lock'))) : usesInNodeModules(project)
}

module.exports = { DEPENDENCY_LISTS, usesIn }
