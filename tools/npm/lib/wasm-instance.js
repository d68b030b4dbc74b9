// Calls the WebAssembly module, whose side of this is in `tools/wasm`. It needs nothing of Node, so the playground
// uses it too.
'use strict'

const [REQUEST, RESPONSE, MESSAGE] = [0, 1, 2]

/** What the module's later questions ask of the files, in their order. */
const FILE_QUESTIONS = /** @type {const} */ (['workingFolder', 'read', 'kind', 'targetKind'])

/** The error numbers of WASI for a bad file descriptor and for a call that is not supported. */
const [BAD_FILE, UNSUPPORTED] = [8, 52]

/** A module's memory never shrinks, so one that has grown past this is replaced. */
const MAX_KEPT_BYTES = 256 << 20

/**
 * Each gives `undefined` if there is no such file.
 * @typedef {Partial<Record<typeof FILE_QUESTIONS[number], (path: string) => string | Uint8Array | undefined>>} Files
 * @typedef {{ request: string, response: string, host?: (message: string) => string }} Call
 */

class Instance {
  /** @type {Call} */
  call = { request: '', response: '' }
  /** @type {Uint8Array} */
  #answer = new Uint8Array()
  #files

  /**
   * @param {WebAssembly.Module} module
   * @param {Files} files
   */
  constructor(module, files) {
    this.#files = files
    /** @type {Record<string, (...parts: number[]) => number>} */
    const system = {
      environ_sizes_get: (count, size) => (this.#bytes(count, 4).fill(0), this.#bytes(size, 4).fill(0), 0),
      random_get: (start, length) => (crypto.getRandomValues(this.#bytes(start, length)), 0),
      fd_prestat_get: () => BAD_FILE,
    }
    const imports = {
      wasi_snapshot_preview1: new Proxy(system, { get: (known, name) => known[String(name)] ?? (() => UNSUPPORTED) }),
      laysass: { ask: this.#ask.bind(this), take_answer: this.#takeAnswer.bind(this) },
    }
    /** @type {any} */
    this.exports = new WebAssembly.Instance(module, imports).exports
  }

  /**
   * @param {number} start
   * @param {number} length
   */
  #bytes(start, length) {
    return new Uint8Array(this.exports.memory.buffer, start >>> 0, length >>> 0)
  }

  /**
   * @param {number} question
   * @param {number} start
   * @param {number} length
   */
  #ask(question, start, length) {
    const { call } = this
    const text = decoder.decode(this.#bytes(start, length))
    let answer
    if (question === REQUEST) answer = call.request
    else if (question === RESPONSE) call.response = text
    else if (question === MESSAGE) answer = call.host?.(text)
    else answer = this.#files[FILE_QUESTIONS[question - MESSAGE - 1]]?.(text)
    if (answer === undefined) return -1
    this.#answer = typeof answer === 'string' ? encoder.encode(answer) : answer
    return this.#answer.length
  }

  /** @param {number} start */
  #takeAnswer(start) {
    this.#bytes(start, this.#answer.length).set(this.#answer)
  }
}

const [encoder, decoder] = [new TextEncoder(), new TextDecoder('utf-8', { ignoreBOM: true })]

/**
 * Gives a function that calls one of the module's exports. A panic or an overflow of the stack leaves an instance in no
 * known state, so it throws, and the next call gets a new instance.
 * @param {WebAssembly.Module} module
 * @param {Files} files
 * @returns {(name: string, request: string, host?: Call['host']) => string}
 */
function callerOf(module, files) {
  /** @type {Instance | undefined} */
  let kept
  return (name, request, host) => {
    // A call from inside another gets an instance of its own, so that its failure cannot harm the outer one.
    const instance = kept ?? new Instance(module, files)
    kept = undefined
    instance.call = { request, response: '', host }
    try {
      instance.exports[name]()
    } catch (cause) {
      const isTooDeep = cause instanceof RangeError || String(cause).includes('recursion')
      const message = isTooDeep ? 'LimitError: This nests deeper than the stack of WebAssembly allows' : `laysass has a bug, and could not compile this: ${cause}`
      throw new Error(message, { cause })
    }
    if (instance.exports.memory.buffer.byteLength <= MAX_KEPT_BYTES) kept = instance
    return instance.call.response
  }
}

module.exports = { callerOf }
