// Errors and warnings, as the JavaScript API gives them.
'use strict'

const { classes, load } = require('./host.js')

/** @import { Deprecation, SourceSpan } from 'sass-host' */
/** @import { Options } from './compilation.js' */

/** @typedef {Omit<SourceSpan, 'url'> & { url: string }} Span */

const Logger = { silent: { warn() {}, debug() {} } }

/**
 * @param {Span} span
 * @returns {SourceSpan}
 */
const toSpan = (span) => ({ ...span, url: URL.canParse(span.url) ? new URL(span.url) : undefined })

class Exception extends Error {
  /** @param {{ message: string, formatted: string, stack: string, span: Span }} failure */
  constructor(failure) {
    super(failure.formatted)
    this.sassMessage = failure.message
    this.sassStack = failure.stack
    this.span = toSpan(failure.span)
  }

  toString() {
    return this.message
  }
}

/**
 * @param {{ isDebug: boolean, message: string, formatted: string, stack: string, span: Span | null, deprecation: string | null }} event
 * @param {Options} options
 */
function log(event, { logger, legacy }) {
  // The legacy API hides its own URL schemes.
  const hidden = legacy ? load('legacy/utils') : undefined
  /** @param {string} text */
  const shown = (text) => hidden?.removeLegacyImporter(text) ?? text
  const own = event.span ? toSpan(event.span) : undefined
  const span = own && (hidden?.removeLegacyImporterFromSpan(own) ?? own)
  if (!(event.isDebug ? logger?.debug : logger?.warn)) {
    console.error('%s', shown(event.formatted).replace(/\n$/, ''))
  } else if (event.isDebug) {
    logger?.debug?.(shown(event.message), { span: /** @type {SourceSpan} */ (span) })
  } else {
    const place = { ...(span && { span }), ...(event.stack && { stack: shown(event.stack) }) }
    const details = event.deprecation
      ? { deprecation: /** @type {const} */ (true), deprecationType: deprecationWithId(event.deprecation), ...place }
      : { deprecation: /** @type {const} */ (false), ...place }
    logger?.warn?.(shown(event.message), details)
  }
}

/**
 * Sass's table is that of 1.102.0, and a later release has more.
 * @param {string} id
 * @returns {Deprecation}
 */
function deprecationWithId(id) {
  return classes.deprecations[id] ?? { id, status: 'active', deprecatedIn: null, obsoleteIn: null }
}

module.exports = { Exception, Logger, log }
