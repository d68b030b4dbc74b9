// Runs the compiler in a worker, so that no stylesheet can freeze the page.

/**
 * @typedef {object} Outcome
 * @property {string} [css]
 * @property {string} [bytecode]
 * @property {string[]} [messages]
 * @property {{ report: string, line?: number, column?: number }} [error]
 * @property {number} [milliseconds]
 */

const PATIENCE_SECONDS = 5

const module = fetch('laysass.wasm').then(async (response) => WebAssembly.compile(await response.arrayBuffer()))

/** @type {Worker | undefined} */
let worker

/** @type {((outcome: Outcome | undefined) => void) | undefined} Ends the call that is running. */
let finish

/** @param {Outcome} [outcome] */
function stop(outcome) {
  worker?.terminate()
  worker = undefined
  finish?.(outcome)
}

/**
 * Gives `undefined` if a later call has taken its place.
 * @param {import('./link.js').State} state
 * @returns {Promise<Outcome | undefined>}
 */
export async function explore(state) {
  const compiled = await module
  if (finish) stop()
  const running = (worker ??= new Worker('worker.js'))
  return new Promise((resolve) => {
    const report = `This was stopped after ${PATIENCE_SECONDS} seconds. Look for a loop that never ends.`
    const timer = setTimeout(() => stop({ error: { report } }), PATIENCE_SECONDS * 1000)
    finish = (outcome) => {
      clearTimeout(timer)
      finish = undefined
      resolve(outcome)
    }
    running.onmessage = ({ data }) => running === worker && finish?.(data)
    running.postMessage({ module: compiled, state })
  })
}
