// The engine as WebAssembly, for a platform where no addon loads.
'use strict'

const { lstatSync, readFileSync, statSync } = require('node:fs')

const { callerOf } = require('./wasm-instance.js')

/** @import { Engine } from './native.js' */

const IS_WINDOWS = process.platform === 'win32'

/** The module knows only POSIX paths, so `C:\a` is `/C:/a` there, as in a URL. @param {string} path */
const toModulePath = (path) => (IS_WINDOWS ? `/${path.replaceAll('\\', '/')}` : path)

/**
 * @template T
 * @param {(path: string) => T} ask
 * @returns {(path: string) => T | undefined}
 */
const orNothing = (ask) => (path) => {
  try {
    return ask(IS_WINDOWS ? path.slice(1) : path)
  } catch {
    return undefined
  }
}

/** @param {import('node:fs').Stats | undefined} found */
const kindOf = (found) => found && (found.isFile() ? 'file' : found.isDirectory() ? 'folder' : found.isSymbolicLink() ? 'link' : 'special')

const FILES = {
  workingFolder: () => toModulePath(process.cwd()),
  read: orNothing((path) => readFileSync(path)),
  kind: orNothing((path) => kindOf(lstatSync(path, { throwIfNoEntry: false }))),
  targetKind: orNothing((path) => kindOf(statSync(path, { throwIfNoEntry: false }))),
}

/**
 * A compilation that may have to wait for a promise. WebAssembly cannot wait, so the run is stopped there, and made
 * again once the answer has come. A run is deterministic, so the answers so far are replayed, and the user's code is
 * called once for each question. If a file changes in between and the questions differ, it is asked afresh from there.
 */
class Rerun {
  /** @type {{ message: string, answer?: string }[]} */
  #record = []
  #isRunning = false
  #compile
  #listener

  /**
   * @param {(host: (message: string) => string) => string} compile
   * @param {Parameters<Engine['start']>[1]} listener
   */
  constructor(compile, listener) {
    this.#compile = compile
    this.#listener = listener
  }

  run() {
    let [position, isStopped] = [0, false]
    /** @param {string} message */
    const host = (message) => {
      if (!isStopped && this.#record[position]?.message !== message) {
        const isLog = message.startsWith('["log"')
        this.#record.splice(position, Infinity, { message, answer: isLog ? '' : undefined })
        this.#listener(message, !isLog && this)
      }
      const answer = isStopped ? undefined : this.#record[position++].answer
      isStopped = answer === undefined
      return answer ?? '"waiting"'
    }
    let response
    this.#isRunning = true
    try {
      response = this.#compile(host)
    } catch (error) {
      response = `${JSON.stringify({ refusal: /** @type {Error} */ (error).message })}\n`
    }
    this.#isRunning = false
    if (!isStopped) this.#listener(response, true)
  }

  /** @param {string} answer */
  answer(answer) {
    this.#record[this.#record.length - 1].answer = answer
    if (!this.#isRunning) this.run()
  }
}

/**
 * @param {string} path
 * @returns {Engine}
 */
function loadWasm(path) {
  const call = callerOf(new WebAssembly.Module(readFileSync(path)), FILES)
  return {
    toPath: toModulePath,
    isTerminal: () => require('node:tty').isatty(1),
    describe: (request) => call('describe', request),
    compile: (request, host) => call('compile', request, host),
    start(request, listener) {
      const rerun = new Rerun((host) => call('compile', request, host), listener)
      queueMicrotask(() => rerun.run())
    },
    answer: (rerun, message) => /** @type {Rerun} */ (rerun).answer(message),
  }
}

module.exports = { loadWasm }
