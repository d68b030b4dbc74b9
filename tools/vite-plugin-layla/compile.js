// Runs layvm on one stylesheet and reads back what it wrote.

import { spawn } from 'node:child_process'
import { mkdtemp, readFile, realpath, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve, sep } from 'node:path'

/**
 * @typedef {object} Options
 * @property {string} [binary] The `layvm` to run. By default, the one on `PATH`.
 * @property {string[]} [includePaths] More folders for `include` to search, relative to Vite's root.
 * @property {Record<string, string | number | boolean>} [variables] Values to set before each stylesheet runs.
 * @property {number} [precision] How many decimals a computed number prints with.
 */

/** @typedef {{ version: number, sources: string[], sourcesContent: string[], names: string[], mappings: string }} SourceMap */

/** A fault in a stylesheet, in the shape that Vite's overlay shows. */
export class StylesheetError extends Error {
  /**
   * @param {string} report What layvm wrote to standard error.
   * @param {string} root The folder that layvm ran in.
   * @param {string[]} dependencies The files that it read or looked for.
   */
  constructor(report, root, dependencies) {
    // Warnings can come before the error.
    const lines = report.slice(Math.max(0, report.search(/^[A-Z]\w+Error: /m))).trimEnd().split('\n')
    const isPlace = (/** @type {string} */ line) => /^ *--> /.test(line)
    const isExcerpt = (/** @type {string} */ line) => /^[\d ]+ \| /.test(line)
    super(lines.filter((line) => !isPlace(line) && !isExcerpt(line)).join('\n'))
    const place = lines.find(isPlace)?.match(/--> (.+):(\d+):(\d+)$/)
    this.loc = place ? { file: resolve(root, place[1]), line: Number(place[2]), column: Number(place[3]) } : undefined
    this.dependencies = dependencies
    this.id = this.loc?.file
    this.frame = lines.filter(isExcerpt).join('\n')
    // The plugin's own calls would only bury the stylesheet's.
    this.stack = ''
  }
}

/**
 * @param {string} file
 * @param {Options & { root: string, sourceMap: boolean }} options
 * @returns {Promise<{ css: string, map: SourceMap | null, dependencies: string[], warnings: string }>}
 */
export async function compile(file, { binary = 'layvm', includePaths = [], variables = {}, precision, root, sourceMap }) {
  const folder = await realpath(await mkdtemp(join(tmpdir(), 'layla-')))
  try {
    const output = join(folder, 'out.css')
    const depfile = join(folder, 'out.d')
    const flags = [
      ...['-o', output, '--depfile', depfile],
      ...includePaths.flatMap((path) => ['-I', resolve(root, path)]),
      ...Object.entries(variables).map(([name, value]) => `-D${name}=${value}`),
      ...(precision === undefined ? [] : ['--precision', String(precision)]),
      ...(sourceMap ? ['--source-map'] : []),
    ]
    const { succeeded, report } = await run(binary, [...flags, '--', file], root)
    // There is no depfile if layvm stopped before it read the stylesheet.
    const dependencies = prerequisites(await readFile(depfile, 'utf8').catch(() => '')).map((path) => resolve(root, path))
    if (!succeeded) throw new StylesheetError(report, root, dependencies)

    let css = await readFile(output, 'utf8')
    /** @type {SourceMap | null} */
    let map = null
    if (sourceMap) {
      css = css.replace(/\/\*# sourceMappingURL=out\.css\.map \*\/\s*$/, '')
      map = /** @type {SourceMap} */ (JSON.parse(await readFile(`${output}.map`, 'utf8')))
      map.sources = map.sources.map((source) => resolve(folder, decodeURIComponent(source)))
    }
    return { css, map, dependencies, warnings: report.trim() }
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

/**
 * @param {string} binary
 * @param {string[]} flags
 * @param {string} cwd
 * @returns {Promise<{ succeeded: boolean, report: string }>}
 */
function run(binary, flags, cwd) {
  return new Promise((done, fail) => {
    // A path is meant from where Vite was started, not from its root.
    const command = /[\\/]/.test(binary) ? resolve(binary) : binary
    // With MAKELEVEL every wildcard in the depfile is escaped, so there is one way to read it.
    const child = spawn(command, flags, { cwd, env: { ...process.env, MAKELEVEL: '1' }, stdio: ['ignore', 'ignore', 'pipe'] })
    let report = ''
    child.stderr.setEncoding('utf8').on('data', (text) => (report += text))
    child.on('error', (cause) => {
      const advice = "Put layvm on PATH, or give its path as the plugin's `binary` option."
      fail(new Error(`Cannot run ${binary} (${cause.message}). ${advice}`, { cause }))
    })
    child.on('close', (code, signal) => {
      done({ succeeded: code === 0, report: signal ? `${binary} was stopped by ${signal}` : report })
    })
  })
}

/**
 * The files that the first rule of a Make depfile depends on.
 * @param {string} depfile
 */
function prerequisites(depfile) {
  const [rule] = depfile.split('\n')
  const [, ...words] = rule.match(/(?:\$\$|\$\(strip =\)|\\.|[^\\ ])+/g) ?? []
  // Backslashes stand for themselves, except before a character that Make needs escaped.
  const paths = words.map((word) => word.replace(/(\\*)\1\\([ #:|])|\$(\$)|\$\(strip (=)\)/g, '$1$2$3$4'))
  // A path with wildcards may be escaped once more, as a pattern.
  return paths.map((path) => (/\\[[?*]/.test(path) ? path.replace(sep === '/' ? /\\(.)/g : /\\([[?*])/g, '$1') : path))
}
