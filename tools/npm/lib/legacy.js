// `render()` and `renderSync()`. Sass's own host package turns their options into those of `compile()`.
'use strict'

const { describe } = require('./compilation.js')
const compiler = require('./compiler.js')
const { load } = require('./host.js')

/** @import { Options } from './compilation.js' */

const DEPRECATION = 'legacy-js-api'

/** @type {Options | undefined} What the call that is starting has asked for, of that which the host package alters. */
let asked

/**
 * @param {'render' | 'renderSync'} name
 * @returns {(options: any, callback?: any) => any}
 */
const legacy = (name) => (options, callback) => {
  const { sassVersion, silenceDeprecations } = options ?? {}
  const isNews = !describe(sassVersion).inactiveDeprecations.includes(DEPRECATION)
  const quiet = isNews ? options : { ...options, silenceDeprecations: [...(silenceDeprecations ?? []), DEPRECATION] }
  asked = { sassVersion, silenceDeprecations }
  return load('legacy/index')[name](quiet, callback)
}

/**
 * The host package calls these before it returns, so `asked` is still that of its own call.
 * @param {'compile' | 'compileString' | 'compileAsync' | 'compileStringAsync'} name
 * @returns {(input: string, options: Options) => unknown}
 */
const modern = (name) => (input, options) => compiler[name](input, { ...options, ...asked })

module.exports = {
  render: legacy('render'),
  renderSync: legacy('renderSync'),
  compile: modern('compile'),
  compileString: modern('compileString'),
  compileAsync: modern('compileAsync'),
  compileStringAsync: modern('compileStringAsync'),
}
