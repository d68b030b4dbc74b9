// One compilation: its options as a request, the answers to what the engine asks, and its result.
'use strict'

const { delimiter, resolve } = require('node:path')

const { Importers } = require('./importers.js')
const { toJson } = require('./json.js')
const { Exception, Logger, log } = require('./messages.js')
const engine = require('./native.js').loadEngine()

/** @import { CompileResult, StringOptions, StringOptionsWithImporter } from 'sass-host' */

/**
 * `legacy` marks the options that the legacy API has made.
 * @typedef {StringOptions<'async'> & Partial<StringOptionsWithImporter<'async'>> & { sassVersion?: string, legacy?: boolean }} Options
 * @typedef {InstanceType<typeof import('./functions.js').Functions>} Functions
 * @typedef {{ path: string } | { source: string }} Input
 */

/** @param {string} path */
const absolute = (path) => engine.toPath?.(resolve(path)) ?? resolve(path)

const fromSassPath = () => process.env.SASS_PATH?.split(delimiter).filter(Boolean) ?? []

/** A worker thread has variables of its own, which the engine could not see. */
function environment() {
  const { LAYVM_SASS_VERSION, LAYVM_MAX_STEPS, LAYVM_MAX_MEMORY, LAYVM_NO_SHORT_CUTS } = process.env
  return { LAYVM_SASS_VERSION, LAYVM_MAX_STEPS, LAYVM_MAX_MEMORY, LAYVM_NO_SHORT_CUTS }
}

/**
 * A line of JSON, and the text after it. A refusal is thrown.
 * @param {string} message
 * @returns {[any, string]}
 */
function split(message) {
  const end = message.indexOf('\n')
  const head = JSON.parse(message.slice(0, end))
  if (head.refusal !== undefined) throw new Error(head.refusal)
  return [head, message.slice(end + 1)]
}

/**
 * The release of Dart Sass that is matched, and the deprecations that it does not warn of.
 * @param {string} [sassVersion]
 * @returns {{ release: string, inactiveDeprecations: string[] }}
 */
const describe = (sassVersion) => split(engine.describe(toJson({ sassVersion, env: environment() })))[0]

/** @param {(string | { id: string } | { major: number, minor: number, patch: number })[] | undefined} items */
const deprecationIds = (items) =>
  items?.map((item) => (typeof item === 'string' ? item : 'id' in item ? item.id : `${item.major}.${item.minor}.${item.patch}`))

/**
 * @template T
 * @param {string} name
 * @param {T} value
 * @param {T[]} allowed
 */
function oneOf(name, value, allowed) {
  if (value === undefined || value === null || allowed.includes(value)) return value
  throw new Error(`Unknown options.${name}: "${String(value)}". It takes ${allowed.join(', ')}.`)
}

/** @param {unknown} error */
function thrown(error) {
  try {
    return toJson(String(error))
  } catch {
    return toJson('An importer or a function threw something that has no text')
  }
}

class Compilation {
  #options
  #importers = new Importers(absolute)
  /** @type {Functions | undefined} */
  #functions
  /** @type {unknown[]} What a logger has thrown, which fails the compilation once it ends. */
  #loggerErrors = []

  /** @param {Options | null} [options] */
  constructor(options) {
    this.#options = options ?? {}
  }

  /** @param {Input} input */
  run(input) {
    const response = engine.compile(this.#request(input), (message) => {
      const answer = this.#answer(message)
      if (typeof answer === 'string') return answer
      return thrown(new Error('An importer or a function returned a Promise, which needs compileAsync() or compileStringAsync()'))
    })
    return this.#finish(response)
  }

  /**
   * @param {Input} input
   * @returns {Promise<CompileResult>}
   */
  async start(input) {
    const request = this.#request(input)
    /** @type {string} */
    const response = await new Promise((resolve) => {
      engine.start(request, (message, asked) => {
        if (asked === true) return resolve(message)
        const answer = this.#answer(message)
        if (asked === false) return
        if (typeof answer === 'string') engine.answer(asked, answer)
        else answer.then((text) => engine.answer(asked, text))
      })
    })
    return this.#finish(response)
  }

  /** @param {Input} input */
  #request(input) {
    const options = this.#options
    const isString = 'source' in input
    const text = isString ? input.source : input.path
    if (typeof text !== 'string') throw new TypeError(`The ${isString ? 'source' : 'path'} to compile must be a string`)
    if (options.sassVersion != null && typeof options.sassVersion !== 'string') {
      throw new TypeError('options.sassVersion must be a string such as "1.77.8"')
    }
    const signatures = Object.keys(options.functions ?? {})
    if (signatures.length > 0) this.#functions = new (require('./functions.js').Functions)(options)
    const { logger } = options
    const head = {
      path: isString ? undefined : absolute(text),
      url: options.url?.toString(),
      syntax: oneOf('syntax', options.syntax, ['scss', 'indented', 'css']),
      importer: isString && options.importer ? this.#importers.add(options.importer) : undefined,
      importers: [
        ...(options.importers ?? []).map((importer) => this.#importers.add(importer)),
        ...[...(options.loadPaths ?? []), ...fromSassPath()].map((path) => ({ loadPath: absolute(path) })),
      ],
      functions: signatures,
      style: oneOf('style', options.style, ['expanded', 'compressed']),
      charset: Boolean(options.charset ?? true),
      sourceMap: Boolean(options.sourceMap),
      sourceMapIncludeSources: Boolean(options.sourceMapIncludeSources),
      alertColor: Boolean(options.alertColor ?? showsColour()),
      alertAscii: Boolean(options.alertAscii),
      verbose: Boolean(options.verbose),
      quietDeps: Boolean(options.quietDeps),
      silent: logger === Logger.silent,
      fatalDeprecations: deprecationIds(options.fatalDeprecations),
      silenceDeprecations: deprecationIds(options.silenceDeprecations),
      futureDeprecations: deprecationIds(options.futureDeprecations),
      sassVersion: options.sassVersion,
      env: environment(),
    }
    // The legacy API gives a string without a file this URL, and loads relative to it from the working folder.
    if (options.legacy && head.url === 'legacy-importer:') {
      head.url = undefined
      head.importer ??= { loadPath: absolute('.') }
    }
    return `${toJson(head)}\n${isString ? text : ''}`
  }

  /**
   * Calls the user's code for one message. What that throws is an answer too.
   * @param {string} message
   * @returns {string | Promise<string>}
   */
  #answer(message) {
    const parts = JSON.parse(message)
    const asked = parts[0] === 'call' ? this.#functions : parts[0] === 'log' ? undefined : this.#importers
    if (!asked) return this.#log(parts[1])
    try {
      /** @type {any} */
      const result = asked.call(parts)
      if (typeof result?.then !== 'function') return asked.answer(result)
      return Promise.resolve(result).then((settled) => asked.answer(settled)).catch(thrown)
    } catch (error) {
      return thrown(error)
    }
  }

  /** @param {Parameters<typeof log>[0]} event */
  #log(event) {
    try {
      log(event, this.#options)
    } catch (error) {
      this.#loggerErrors.push(error)
    }
    return ''
  }

  /**
   * @param {string} response
   * @returns {CompileResult}
   */
  #finish(response) {
    this.#functions?.close()
    if (this.#loggerErrors.length > 0) throw this.#loggerErrors[0]
    const [{ failure, loadedUrls, sourceMap }, css] = split(response)
    if (failure) throw new Exception(failure)
    const result = { css, loadedUrls: loadedUrls.map(toUrl) }
    return sourceMap ? { ...result, sourceMap } : result
  }
}

/**
 * A string's URL may still be relative.
 * @param {string} url
 */
const toUrl = (url) => new URL(url, /^[a-z][a-z\d+.-]*:/.test(url) ? undefined : require('node:url').pathToFileURL(resolve() + '/'))

/** @type {boolean | undefined} */
let isTerminal

function showsColour() {
  const { FORCE_COLOR, NO_COLOR } = process.env
  if (FORCE_COLOR !== undefined) return !['0', 'false'].includes(FORCE_COLOR)
  // Touching `process.stdout` would set up its stream, which takes longer than a small compilation.
  isTerminal ??= engine.isTerminal()
  return isTerminal && !NO_COLOR
}

module.exports = { Compilation, describe }
