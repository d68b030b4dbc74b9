// Edits a JSON file's text in place, so that all else keeps its layout, and each edit can be taken back exactly.
'use strict'

const { findNodeAtLocation, parseTree } = require('jsonc-parser')

/**
 * What takes one edit back: the text that stood at `path`, or none if the key was added. An object is restored only if
 * it is empty again, since the user may have added to it.
 * @typedef {{ path: string[], was?: string, isObject?: boolean }} Undo
 */

class JsonText {
  /** @param {string} text */
  constructor(text) {
    this.text = text
  }

  /** @param {string[]} path */
  #node(path) {
    const root = parseTree(this.text.replace(/^\uFEFF/, ' '))
    return root && findNodeAtLocation(root, path)
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {string} text
   */
  #splice(start, end, text) {
    const old = this.text.slice(start, end)
    this.text = this.text.slice(0, start) + text + this.text.slice(end)
    return old
  }

  /**
   * Sets a string, and makes the objects on the way to it.
   * @param {string[]} path
   * @param {string} value
   * @returns {Undo[]}
   */
  set(path, value) {
    /** @type {Undo[]} */
    const undo = []
    for (let depth = 1; depth < path.length; depth++) {
      const holder = this.#node(path.slice(0, depth))
      if (!holder) undo.push(...this.#insert(path.slice(0, depth), '{}', true))
      else if (holder.type !== 'object') throw new Error(`"${path.slice(0, depth).join('.')}" is not an object`)
    }
    const node = this.#node(path)
    if (!node) return [...undo, ...this.#insert(path, JSON.stringify(value), false)]
    return node.value === value ? [] : [{ path, was: this.#splice(node.offset, node.offset + node.length, JSON.stringify(value)) }]
  }

  /**
   * Adds a key at the end of its object, spaced as the key before it is.
   * @param {string[]} path
   * @param {string} json
   * @param {boolean} isObject
   * @returns {Undo[]}
   */
  #insert(path, json, isObject) {
    const outer = path.slice(0, -1)
    const holder = /** @type {import('jsonc-parser').Node} */ (this.#node(outer))
    const colon = /"(\s*:\s*)/.exec(this.text)?.[1] ?? ': '
    const property = JSON.stringify(path.at(-1)) + colon + json
    const last = holder.children?.at(-1)
    if (last) {
      const space = /\s*$/.exec(this.text.slice(holder.offset, last.offset))?.[0] ?? ''
      this.#splice(last.offset + last.length, last.offset + last.length, `,${space}${property}`)
      return [{ path, isObject }]
    }
    const [, lineEnd = '', indent = ''] = /^\uFEFF?\s*\{(\r?\n)([ \t]*)/.exec(this.text) ?? []
    const filled = `{${lineEnd}${indent.repeat(path.length)}${property}${lineEnd}${indent.repeat(outer.length)}}`
    return [{ path: outer, was: this.#splice(holder.offset, holder.offset + holder.length, filled), isObject: true }, { path, isObject }]
  }

  /** @param {Undo} undo */
  revert({ path, was, isObject }) {
    const node = this.#node(path)
    if (!node || (isObject && node.children?.length !== 0)) return
    if (was !== undefined) return void this.#splice(node.offset, node.offset + node.length, was)
    const property = /** @type {import('jsonc-parser').Node} */ (node.parent)
    const siblings = property.parent?.children ?? []
    const [before, after] = [-1, 1].map((step) => siblings[siblings.indexOf(property) + step])
    const end = property.offset + property.length
    if (before) this.#splice(before.offset + before.length, end, '')
    else this.#splice(property.offset, after ? after.offset : end, '')
  }
}

module.exports = { JsonText }
