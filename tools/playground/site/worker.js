// The worker's side of `compiler.js`.
'use strict'

// The npm package's loader is a CommonJS file.
const loader = (/** @type {any} */ (self).module = { exports: /** @type {any} */ ({}) })
importScripts('wasm-instance.js')

/** More would only slow the page down. */
const MAX_SHOWN = 500_000
const MAX_MESSAGES = 50

/** @type {((name: string, request: string) => string) | undefined} */
let call

/** @param {string | undefined} text */
const shortened = (text) => (text && text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}\n… and ${text.length - MAX_SHOWN} more characters` : text)

self.onmessage = ({ data: { module, state } }) => {
  const explore = (call ??= loader.exports.callerOf(module, {}))
  const start = performance.now()
  try {
    const { css, bytecode, messages, error } = JSON.parse(explore('explore', JSON.stringify({ ...state, text: state.text.toWellFormed() })))
    const milliseconds = performance.now() - start
    const shown = messages?.slice(0, MAX_MESSAGES).map(shortened)
    postMessage({ css: shortened(css), bytecode: shortened(bytecode), messages: shown, error, milliseconds })
  } catch (error) {
    postMessage({ error: { report: /** @type {Error} */ (error).message } })
  }
}
