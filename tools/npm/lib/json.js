'use strict'

/**
 * JSON in which half a surrogate pair has become U+FFFD, since the engine takes only Unicode.
 * @param {unknown} value
 */
function toJson(value) {
  const json = JSON.stringify(value)
  return json.includes('\\ud') ? JSON.stringify(value, (_, item) => (typeof item === 'string' ? item.toWellFormed() : item)) : json
}

module.exports = { toJson }
