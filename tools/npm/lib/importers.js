// The importers of one compilation, which the engine knows by their positions.
'use strict'

const { dirname, resolve } = require('node:path')

const { toJson } = require('./json.js')

/** @import { FileImporter, Importer, ImporterResult } from 'sass-host' */

/** @typedef {Partial<Omit<Importer, 'findFileUrl'> & Pick<FileImporter, 'findFileUrl'>>} EitherImporter */

/** @type {WeakMap<object, string>} */
const entryPointFolders = new WeakMap()

class NodePackageImporter {
  /** @param {string} [entryPointDirectory] */
  constructor(entryPointDirectory) {
    // An ES module has no `require.main`.
    const main = require.main?.filename ?? process.argv[1]
    if (!entryPointDirectory && !main) {
      throw new Error('The Node package importer cannot tell where the program starts: pass it an entryPointDirectory')
    }
    entryPointFolders.set(this, resolve(entryPointDirectory || dirname(main)))
  }
}

class Importers {
  /** @type {EitherImporter[]} */
  #all = []
  #open = { kind: 'find', hasReadContainingUrl: false }
  #absolute

  /** @param {(path: string) => string} absolute Gives a path as the engine takes it. */
  constructor(absolute) {
    this.#absolute = absolute
  }

  /**
   * Gives the importer as a request describes it.
   * @param {Importer | FileImporter | NodePackageImporter} given
   * @returns {object}
   */
  add(given) {
    if (entryPointFolders.has(given)) return { nodePackage: this.#absolute(entryPointFolders.get(given) ?? '') }
    const importer = /** @type {EitherImporter} */ (given)
    const id = this.#all.push(importer) - 1
    if (importer.canonicalize && importer.findFileUrl) {
      throw new Error('An importer may not have both a canonicalize() and a findFileUrl() method')
    }
    if (importer.findFileUrl) return { file: id }
    if (!importer.canonicalize) throw new Error('An importer needs canonicalize() and load(), or else findFileUrl()')
    return { custom: id, nonCanonicalSchemes: [importer.nonCanonicalScheme ?? []].flat().map(String) }
  }

  /** @param {['find' | 'load', number, string, boolean, string | null]} request */
  call([kind, id, url, fromImport, containing]) {
    const importer = this.#all[id]
    const open = { kind, hasReadContainingUrl: false }
    this.#open = open
    if (kind === 'load') return /** @type {Importer} */ (importer).load(new URL(url))
    const context = {
      fromImport,
      get containingUrl() {
        open.hasReadContainingUrl = true
        return containing !== null && URL.canParse(containing) ? new URL(containing) : null
      },
    }
    return importer.findFileUrl ? importer.findFileUrl(url, context) : importer.canonicalize?.(url, context)
  }

  /** @param {any} result What the last call gave. */
  answer(result) {
    if (this.#open.kind === 'load') return loadedAnswer(result)
    return toJson([result ? result.toString() : null, this.#open.hasReadContainingUrl])
  }
}

/** @param {ImporterResult | null} loaded */
function loadedAnswer(loaded) {
  if (!loaded) return '[]'
  const { contents, syntax, sourceMapUrl } = loaded
  if (typeof contents !== 'string') {
    const type = /** @type {unknown} */ (contents)?.constructor?.name ?? String(contents)
    throw new Error(`Invalid argument (contents): must be a string but was: ${type}`)
  }
  if (sourceMapUrl && !sourceMapUrl.protocol) throw new Error('Invalid argument (sourceMapUrl): must be absolute')
  if (!['scss', 'indented', 'css'].includes(syntax)) throw new Error(`Unknown syntax: "${syntax}"`)
  return `${toJson([syntax, sourceMapUrl?.toString()])}\n${contents}`
}

module.exports = { Importers, NodePackageImporter }
