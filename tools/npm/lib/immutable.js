// Immutable.js as the value classes see it.
//
// Loading it takes longer than a thousand calls into JavaScript, and each number makes two of its lists, of units.
// A list never changes, so numbers share theirs. Until someone looks into one, it is an empty shell, and the library
// is not loaded.
'use strict'

const { defineLazily, loadLibrary } = require('./host.js')
const { toJson } = require('./json.js')

const MAX_SHARED = 256

/** @type {Map<string | undefined, object>} The list of each single unit, and the empty one. */
const lists = new Map()

/** @type {Map<object, string>} The unit in each of those as it stands inside a JSON string, or '' for none. */
const escapedUnits = new Map()

/** @type {any} */
let library

function immutable() {
  if (library === undefined) {
    library = loadLibrary('immutable')
    for (const [unit, shell] of lists) {
      Object.assign(Object.setPrototypeOf(shell, library.List.prototype), library.List(unit === undefined ? [] : [unit]))
    }
  }
  return library
}

/** Reading anything from a shell turns every shell into its list. */
const SHELL = new Proxy({}, { get: (_, name, shell) => (immutable(), shell[name]) })

/** @param {unknown} [items] */
function List(items = []) {
  const isShort = Array.isArray(items) && (items.length === 0 || (items.length === 1 && typeof items[0] === 'string' && items[0] !== ''))
  if (!isShort) return immutable().List(items)
  let list = lists.get(items[0])
  if (list === undefined) {
    if (lists.size >= MAX_SHARED) return immutable().List(items)
    list = /** @type {object} */ (library ? library.List(items) : Object.create(SHELL))
    lists.set(items[0], list)
    escapedUnits.set(list, toJson(items[0] ?? '').slice(1, -1))
  }
  return list
}

/** @param {any} value */
List.isList = (value) => !Array.isArray(value) && (escapedUnits.has(value) || immutable().List.isList(value))

defineLazily(List, 'of', () => immutable().List.of)

/** @type {Record<string, any>} */
const own = { __esModule: true, List, escapedUnits }

module.exports = Object.setPrototypeOf(own, new Proxy({}, { get: (_, name) => immutable()[name] }))
