// What the scripts that time hosts share.

import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const DART = 'sass-embedded@1.102.0'

/** @param {number[]} values */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/**
 * The last line that a command prints.
 * @param {string} command
 * @param {string[]} words
 * @param {string} cwd
 */
export const run = (command, words, cwd) => execFileSync(command, words, { cwd, encoding: 'utf8' }).trim().split('\n').at(-1) ?? ''

/**
 * Two temporary projects that differ only in their `sass-embedded`: the real one, and then laysass.
 * @param {string[]} packages
 * @param {Record<string, string>} files
 */
export function twoProjects(packages, files) {
  const scratch = mkdtempSync(join(tmpdir(), 'laysass-timing-'))
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
  const tarball = process.env.LAYSASS_TARBALL ?? run(join(import.meta.dirname, 'pack'), [scratch], '.')
  return [DART, `sass-embedded@file:${tarball}`].map((compiler, index) => {
    const project = join(scratch, String(index))
    mkdirSync(project)
    for (const [name, text] of Object.entries({ ...files, 'package.json': '{}' })) writeFileSync(join(project, name), text)
    run('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', compiler, ...packages], project)
    return project
  })
}
