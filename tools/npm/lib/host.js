// What we use of Sass's own host package, which `vendor.mjs` copies. Each name loads its file when it is first used.
'use strict'

const { join } = require('node:path')

/** The names that each file gives. They have fields for their host that Sass's types do not show, so they are untyped. */
const FILES = {
  'value/index': ['Value'],
  'value/argument-list': ['SassArgumentList'],
  'value/boolean': ['SassBoolean', 'sassTrue', 'sassFalse'],
  'value/calculations': ['SassCalculation', 'CalculationInterpolation', 'CalculationOperation'],
  'value/color': ['SassColor'],
  'value/function': ['SassFunction'],
  'value/list': ['SassList'],
  'value/map': ['SassMap'],
  'value/mixin': ['SassMixin'],
  'value/null': ['sassNull'],
  'value/number': ['SassNumber'],
  'value/string': ['SassString'],
  deprecations: ['deprecations'],
  version: ['Version'],
}

/** @type {(file: string) => any} */
const load = (file) => require(`../vendor/host/${file}.js`)

/** @type {(name: 'immutable' | 'color') => any} These two are large, so their paths are hidden from the bundler. */
const loadLibrary = (name) => require(join(__dirname, '../vendor', `${name}.js`))

/**
 * Gives `target` a property whose value is made when it is first read.
 * @param {object} target
 * @param {string} name
 * @param {() => unknown} make
 */
function defineLazily(target, name, make) {
  /** @param {unknown} value */
  function set(value) {
    Object.defineProperty(target, name, { value, writable: true })
    return value
  }
  Object.defineProperty(target, name, { configurable: true, enumerable: true, get: () => set(make()), set })
}

/** @type {Record<string, any>} */
const classes = {}
for (const [file, names] of Object.entries(FILES)) {
  for (const name of names) defineLazily(classes, name, () => load(file)[name])
}

module.exports = { classes, defineLazily, load, loadLibrary }
