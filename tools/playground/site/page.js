// Ties the page's controls to the compiler. Whatever comes from a stylesheet is only ever set as text.

import { explore } from './compiler.js'
import { EXAMPLES } from './examples.js'
import { fromFragment, toFragment } from './link.js'

/** @import { Outcome } from './compiler.js' */
/** @import { State } from './link.js' */

/** @type {State} */
const DEFAULTS = { text: '', language: 'scss', release: '1.102.0', style: 'expanded' }
const FIELDS = /** @type {(keyof State)[]} */ (Object.keys(DEFAULTS))
const VIEWS = /** @type {const} */ (['css', 'bytecode'])

/** @param {string} id */
const element = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id))

/** @type {typeof VIEWS[number]} */
let view = 'css'
/** @type {Outcome} */
let outcome = {}
/** The last text of each view, which stays there, faded, while the stylesheet has an error. */
const lastGood = { css: '', bytecode: '' }

const currentState = () => /** @type {State} */ (Object.fromEntries(FIELDS.map((name) => [name, element(name).value])))

/** @param {Partial<State>} state */
function open(state) {
  for (const name of FIELDS) {
    element(name).value = state[name] ?? DEFAULTS[name]
    // A list that is given an unknown choice is left empty.
    element(name).value ||= DEFAULTS[name]
  }
  return compile()
}

async function compile() {
  const state = currentState()
  element('release').disabled = state.language === 'layla'
  element('backdrop').replaceChildren()
  const result = await explore(state).catch((error) => ({ error: { report: `The compiler did not load: ${error}` } }))
  if (!result) return
  outcome = result
  show()
  markError(state.text)
}

function show() {
  const { error, messages = [], milliseconds } = outcome
  for (const name of VIEWS) {
    lastGood[name] = outcome[name] ?? lastGood[name]
    element(`show-${name}`).ariaPressed = String(name === view)
  }
  element('result').textContent = lastGood[view]
  element('result').classList.toggle('stale', outcome[view] === undefined)
  element('status').textContent = error ? 'Error' : `${milliseconds?.toFixed(1)} ms`
  element('messages').textContent = [...(error ? [`${error.report}\n`] : []), ...messages].join('\n')
  element('messages').classList.toggle('fault', Boolean(error))
  element('messages').hidden = !error && messages.length === 0
}

/**
 * Draws a mark behind the text, from the error's place to the end of its word.
 * @param {string} text
 */
function markError(text) {
  const { line, column } = outcome.error ?? {}
  if (!line || !column) return
  const lines = text.split('\n')
  const before = [...lines.slice(0, line - 1), Array.from(lines[line - 1] ?? '').slice(0, column - 1).join('')].join('\n')
  const mark = document.createElement('mark')
  mark.textContent = /^[$@#]?[\w-]+|^./u.exec(text.slice(before.length))?.[0] ?? ' '
  element('backdrop').replaceChildren(before, mark, `${text.slice(before.length + mark.textContent.length)}\n\n`)
  followScrolling()
}

function followScrolling() {
  element('backdrop').scrollTo(element('text').scrollLeft, element('text').scrollTop)
}

async function saveInAddress() {
  const state = currentState()
  const fragment = await toFragment(state)
  if (FIELDS.every((name) => element(name).value === state[name])) history.replaceState(null, '', `#${fragment}`)
}

async function openAddress() {
  if (location.hash.length <= 1) return open(Object.values(EXAMPLES)[0])
  const damaged = { text: '// This link is damaged or cut short, so its text cannot be shown.\n' }
  return open(await fromFragment(location.hash.slice(1)).catch(() => damaged))
}

/** Browsers refuse an address that changes on every key. */
let saving = 0
function changed() {
  clearTimeout(saving)
  saving = setTimeout(saveInAddress, 400)
  element('share').textContent = 'Copy link'
}

for (const name of FIELDS) element(name).addEventListener('input', () => (changed(), compile()))
for (const name of VIEWS) element(`show-${name}`).addEventListener('click', () => ((view = name), show()))
element('text').addEventListener('scroll', followScrolling)
element('example').append(...Object.keys(EXAMPLES).map((name) => new Option(name)))
element('example').addEventListener('change', () => {
  open(EXAMPLES[element('example').value] ?? currentState())
  changed()
})
element('share').addEventListener('click', async () => {
  await saveInAddress()
  const isCopied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false)
  element('share').textContent = isCopied ? 'Copied' : 'It is in the address bar'
})
addEventListener('hashchange', openAddress)
openAddress()
