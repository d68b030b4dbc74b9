#!/usr/bin/env node
// The command `laysass-switch`.
'use strict'

const { spawnSync } = require('node:child_process')
const { existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { parseArgs } = require('node:util')

const { PNPM_SETTINGS, pnpmOverridesFor, settingsFor } = require('./changes.js')
const { usesIn } = require('./installed.js')
const { JsonText } = require('./json-text.js')
const { Refusal, manifestIn, projectAround, readIfThere } = require('./project.js')

/** @import { Use } from './installed.js' */
/** @import { Project } from './project.js' */

/**
 * What `--undo` needs.
 * @typedef {{ tarball: string, edits: (import('./json-text.js').Undo & { file: string })[], pnpmLines?: string }} Record
 */

const HELP = `Switches the project in this folder from Dart Sass to laysass, with the CSS of the release that it has now.

  --sass-version VERSION   Match this release, and not the one that is installed
  --check                  Change nothing, and fail if a tool would still load Dart Sass
  --undo                   Take the switch back`

const RECORD = '.laysass-switch.json'
const OWN_FOLDER = join(__dirname, '..')
const DEFAULT_RELEASE = '1.102.0'

/** @param {Use[]} uses */
const listed = (uses) => [...new Set(uses.map(({ tool, name, version }) => `  ${tool} loads ${name} ${version}`))].join('\n')

/**
 * npm keeps a package that its lock file and `node_modules` have, though an override now names another.
 * @param {Project} project
 * @param {string[]} names
 */
const installCommand = ({ manager }, names) => (manager === 'npm' ? `npm update ${names.join(' ')}` : `${manager} install`)

/** @param {Project} project */
function check(project) {
  const uses = usesIn(project)
  const left = uses.filter(({ isOurs }) => !isOurs)
  if (left.length > 0) throw new Refusal(`Dart Sass is still in use:\n${listed(left)}`)
  if (uses.length === 0) throw new Refusal(`No Sass compiler is installed. Run \`${project.manager} install\` first.`)
  console.log('Every tool loads laysass.')
}

/**
 * @param {Project} project
 * @param {Use[]} uses
 * @param {string | undefined} named
 */
function releaseOf({ root }, uses, named) {
  const matched = manifestIn(root).laysass?.sassVersion ?? DEFAULT_RELEASE
  const releases = uses.map((use) => (use.isOurs ? { ...use, name: 'laysass as', version: matched } : use))
  if (!named && new Set(releases.map(({ version }) => version)).size > 1) {
    const advice = 'Their CSS may differ, so nothing was changed. Bring them to one release, or name one with --sass-version.'
    throw new Refusal(`The project has more than one release of Dart Sass:\n${listed(releases)}\n${advice}`)
  }
  const release = named ?? releases[0].version
  try {
    require(OWN_FOLDER).compileString('', { sassVersion: release })
  } catch (error) {
    throw new Refusal(`${/** @type {Error} */ (error).message}. Nothing was changed.`)
  }
  return release
}

/**
 * Packs this package into the project, since it is on no registry.
 * @param {string} root
 */
function pack(root) {
  const shell = process.platform === 'win32'
  const words = ['pack', '--ignore-scripts', '--loglevel=error', shell ? `"${OWN_FOLDER}"` : OWN_FOLDER]
  const { status, stderr, error } = spawnSync('npm', words, { cwd: root, shell, encoding: 'utf8' })
  if (status !== 0) throw new Refusal(`npm could not pack laysass, so nothing was changed:\n${error ?? stderr}`)
}

/**
 * @param {Project} project
 * @param {string | undefined} named
 */
function switchOver(project, named) {
  const { root, manager } = project
  if (existsSync(join(root, RECORD))) throw new Refusal('This project has been switched. --check tests that, and --undo takes it back.')
  const uses = usesIn(project)
  if (uses.length === 0) throw new Refusal(`Neither sass nor sass-embedded is installed. Run \`${manager} install\` first.`)
  const release = releaseOf(project, uses, named)
  const names = [...new Set(uses.map(({ name }) => name))].sort()
  /** @type {Record} */
  const record = { tarball: `laysass-${manifestIn(OWN_FOLDER).version}.tgz`, edits: [] }
  /** @type {Map<string, { text: string }>} */
  const files = new Map()
  const report = []
  for (const { file, path, value } of settingsFor(project, names, release, record.tarball)) {
    const json = new JsonText(files.get(file)?.text ?? readFileSync(join(root, file), 'utf8'))
    try {
      record.edits.push(...json.set(path, value).map((undo) => ({ file, ...undo })))
    } catch (error) {
      throw new Refusal(`In ${file}, ${/** @type {Error} */ (error).message}. Nothing was changed.`)
    }
    files.set(file, json)
    report.push(`${file}: ${path.join('.')} is "${value}"`)
  }
  const overrides = pnpmOverridesFor(project, names, record.tarball)
  if (overrides) {
    const text = readIfThere(join(root, PNPM_SETTINGS))
    files.set(PNPM_SETTINGS, { text: text.slice(0, overrides.at) + overrides.added + text.slice(overrides.at) })
    record.pnpmLines = overrides.added
    report.push(`${PNPM_SETTINGS}: overrides for ${names.join(' and ')}`)
  }
  pack(root)
  writeFileSync(join(root, RECORD), `${JSON.stringify(record)}\n`)
  for (const [file, { text }] of files) writeFileSync(join(root, file), text)
  report.push(`${record.tarball}: added, to be committed`, `${RECORD}: added, for --undo`)
  console.log(`Found:\n${listed(uses)}\nChanged:\n  ${report.join('\n  ')}\nNow run, in ${root}:\n  ${installCommand(project, names)}`)
}

/** @param {Project} project */
function undo(project) {
  const { root } = project
  if (!existsSync(join(root, RECORD))) throw new Refusal(`There is no ${RECORD}, so there is no switch to take back.`)
  /** @type {Record} */
  const { tarball, edits, pnpmLines } = JSON.parse(readFileSync(join(root, RECORD), 'utf8'))
  // The record is committed, so it may name only the project's own files.
  const manifests = new Set(project.packages.map((folder) => join(folder, 'package.json')))
  for (const edit of edits.toReversed().filter(({ file }) => manifests.has(join(root, file)))) {
    const json = new JsonText(readFileSync(join(root, edit.file), 'utf8'))
    json.revert(edit)
    writeFileSync(join(root, edit.file), json.text)
  }
  if (pnpmLines) {
    const text = readIfThere(join(root, PNPM_SETTINGS)).replace(pnpmLines, '')
    if (text) writeFileSync(join(root, PNPM_SETTINGS), text)
    else rmSync(join(root, PNPM_SETTINGS), { force: true })
  }
  if (/^laysass-[\d.]+\.tgz$/.test(tarball)) rmSync(join(root, tarball), { force: true })
  rmSync(join(root, RECORD))
  console.log(`The switch is taken back. Restore your lock file to get the same release of Dart Sass, and run:\n  ${project.manager} install`)
}

function main() {
  const flag = /** @type {const} */ ({ type: 'boolean' })
  let flags
  try {
    flags = parseArgs({ options: { check: flag, undo: flag, help: { ...flag, short: 'h' }, 'sass-version': { type: 'string' } } }).values
    if (flags.check && flags.undo) throw new Error('--check does not go with --undo')
  } catch (error) {
    console.error(`${/** @type {Error} */ (error).message}\n\n${HELP}`)
    return 64
  }
  if (flags.help) console.log(HELP)
  else if (flags.check) check(projectAround(process.cwd()))
  else if (flags.undo) undo(projectAround(process.cwd()))
  else switchOver(projectAround(process.cwd()), flags['sass-version'])
  return 0
}

try {
  process.exitCode = main()
} catch (error) {
  if (!(error instanceof Refusal)) throw error
  console.error(error.message)
  process.exitCode = 1
}
