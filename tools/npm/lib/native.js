// Finds the addon and the command that were built for this platform.
'use strict'

const { chmodSync, closeSync, existsSync, openSync, readSync, statSync } = require('node:fs')
const { join } = require('node:path')

/**
 * The compiler's half of this package. `src/embedded/javascript` in layvm's repository has the other side of each message.
 * @typedef {object} Engine
 * @property {(path: string) => string} [toPath] An absolute path as the engine spells it, if that differs.
 * @property {() => boolean} isTerminal Whether standard output is one.
 * @property {(request: string) => string} describe
 * @property {(request: string, host: (message: string) => string) => string} compile
 * @property {(request: string, listener: (message: string, request: boolean | object) => void) => void} start
 *   The listener's second argument is `false` for a log event, `true` for the response, or else a request to answer.
 * @property {(request: object, message: string) => void} answer
 */

/** Node's own file names its loader in its first bytes, and reading those is far quicker than `process.report`. */
function usesMusl() {
  try {
    const [file, head] = [openSync(process.execPath, 'r'), Buffer.alloc(2048)]
    readSync(file, head, 0, head.length, 0)
    closeSync(file)
    return head.includes('ld-musl')
  } catch {
    return false
  }
}

/** Such as `darwin-arm64` or `linux-musl-x64`. */
const platform = `${process.platform}${process.platform === 'linux' && usesMusl() ? '-musl' : ''}-${process.arch}`

const folder = join(__dirname, '..', 'native', platform)
const commandPath = join(folder, process.platform === 'win32' ? 'laysass.exe' : 'laysass')
const addonPath = join(folder, 'laysass.node')

/**
 * Throws if the package has no such file for this platform.
 * @param {string} path
 */
function existing(path) {
  if (existsSync(path)) return path
  throw new Error(
    `laysass has no binary for ${platform}, and does not fall back on Dart Sass. ` +
      'Build the package on this platform with tools/npm/pack, or install the real sass-embedded.',
  )
}

/** @returns {Engine} */
function loadEngine() {
  const wasmPath = join(folder, '..', 'laysass.wasm')
  if (process.env.LAYSASS_WASM !== '1') {
    try {
      return require(existing(addonPath))
    } catch (error) {
      if (!existsSync(wasmPath)) throw error
      const cause = existsSync(addonPath) ? String(error).split('\n')[0] : `it has none for ${platform}`
      // Worker threads would each say it again.
      if (require('node:worker_threads').isMainThread) console.error('%s', `laysass is using WebAssembly, which is slower than its addon: ${cause}`)
    }
  }
  return require('./wasm.js').loadWasm(wasmPath)
}

function findBinary() {
  // A tarball that `laysass-switch` has packed on Windows marks no file as a program.
  if (process.platform !== 'win32' && !(statSync(existing(commandPath)).mode & 0o111)) chmodSync(commandPath, 0o755)
  return existing(commandPath)
}

module.exports = { platform, findBinary, loadEngine }
