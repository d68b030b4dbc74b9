// The functions that compile. They all share the one engine of the process, so a kept compiler holds nothing.
'use strict'

const { Compilation } = require('./compilation.js')

/** @import { Options } from './compilation.js' */
/** @import { CompileResult } from 'sass-host' */

/** @type {(path: string, options?: Options) => CompileResult} */
const compile = (path, options) => new Compilation(options).run({ path })

/** @type {(source: string, options?: Options) => CompileResult} */
const compileString = (source, options) => new Compilation(options).run({ source })

/** @type {(path: string, options?: Options) => Promise<CompileResult>} */
const compileAsync = async (path, options) => new Compilation(options).start({ path })

/** @type {(source: string, options?: Options) => Promise<CompileResult>} */
const compileStringAsync = async (source, options) => new Compilation(options).start({ source })

const FROM_FACTORY = Symbol('made by a factory')

class Compiler {
  #isDisposed = false

  /** @param {symbol} [key] */
  constructor(key) {
    if (key !== FROM_FACTORY) throw new Error('Compiler can not be directly constructed: call sass.initCompiler()')
  }

  /** @type {typeof compile} */
  compile(path, options) {
    refuseIf(this.#isDisposed)
    return compile(path, options)
  }

  /** @type {typeof compileString} */
  compileString(source, options) {
    refuseIf(this.#isDisposed)
    return compileString(source, options)
  }

  dispose() {
    this.#isDisposed = true
  }
}

class AsyncCompiler {
  #isDisposed = false
  /** @type {Set<Promise<unknown>>} */
  #running = new Set()

  /** @param {symbol} [key] */
  constructor(key) {
    if (key !== FROM_FACTORY) throw new Error('AsyncCompiler can not be directly constructed: call sass.initAsyncCompiler()')
  }

  /** @type {typeof compileAsync} */
  compileAsync(path, options) {
    refuseIf(this.#isDisposed)
    return this.#track(compileAsync(path, options))
  }

  /** @type {typeof compileStringAsync} */
  compileStringAsync(source, options) {
    refuseIf(this.#isDisposed)
    return this.#track(compileStringAsync(source, options))
  }

  /** Waits for the compilations that are running. */
  async dispose() {
    this.#isDisposed = true
    await Promise.allSettled(this.#running)
  }

  /** @param {Promise<CompileResult>} compilation */
  #track(compilation) {
    this.#running.add(compilation)
    return compilation.finally(() => this.#running.delete(compilation))
  }
}

/** @param {boolean} isDisposed */
function refuseIf(isDisposed) {
  if (isDisposed) throw new Error('This compiler has already been disposed')
}

module.exports = {
  compile,
  compileString,
  compileAsync,
  compileStringAsync,
  Compiler,
  AsyncCompiler,
  initCompiler: () => new Compiler(FROM_FACTORY),
  initAsyncCompiler: async () => new AsyncCompiler(FROM_FACTORY),
}
