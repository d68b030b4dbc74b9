// The functions of one compilation, and the values that cross to and from them.
//
// `null`, `true` and `false` cross as themselves, a number with one unit or none as a string such as "1.5 px", and any
// other value as an array that starts with a letter for its type.
'use strict'

const { classes: sass, load } = require('./host.js')
const immutable = require('./immutable.js')
const { toJson } = require('./json.js')

const { SassNumber, Value } = sass
const { escapedUnits } = immutable

/** @import { CustomFunction, ListSeparator } from 'sass-host' */
/** @import { Options } from './compilation.js' */

/**
 * @typedef {any} AnyValue
 * @typedef {null | boolean | string | any[]} Encoded
 */

/** @type {ListSeparator[]} In the engine's order, as the operators are. */
const SEPARATORS = [',', ' ', '/', null]
const OPERATORS = ['+', '-', '*', '/']

/** @param {number} float */
const digits = (float) => (float === 0 && 1 / float < 0 ? '-0' : `${+float}`)

/** @param {string | null} text */
const decodeFloat = (text) => (text === null ? null : Number(text))

/** @param {string} space */
function channelNames(space) {
  if (space === 'hsl') return ['hue', 'saturation', 'lightness']
  if (space === 'hwb') return ['hue', 'whiteness', 'blackness']
  if (space.endsWith('lab')) return ['lightness', 'a', 'b']
  if (space.endsWith('lch')) return ['lightness', 'chroma', 'hue']
  return space.startsWith('xyz') ? ['x', 'y', 'z'] : ['red', 'green', 'blue']
}

class Functions {
  /** @type {Map<string | number, CustomFunction<'async'>>} Global functions by name, and those given as values by number. */
  #callbacks = new Map()
  /** Tells this compilation's functions, mixins and argument lists from another's. */
  #context = Symbol('compilation')
  /** @type {string | number} The function that is being called. A compilation makes one call at a time. */
  #running = ''
  /** @type {AnyValue[] | undefined} Those of that call. */
  #argumentLists

  /** @param {Options} options */
  constructor(options) {
    for (const [signature, callback] of Object.entries(options.functions ?? {})) {
      this.#callbacks.set(signature.split('(')[0], callback)
    }
    // The values' own deprecation warnings follow the options of the compilations that are running.
    load('deprecations').activeDeprecationOptions.set(this.#context, options)
  }

  close() {
    load('deprecations').activeDeprecationOptions.delete(this.#context)
  }

  /** @param {any[]} request Its kind, the function, and then the arguments. */
  call(request) {
    this.#argumentLists = undefined
    this.#running = request[1]
    return this.#callbacks.get(request[1])?.(this.#decodeFrom(request, 2))
  }

  /**
   * The result of the last call, and then the argument lists whose keywords it read.
   * @param {unknown} result
   */
  answer(result) {
    if (!(result instanceof Value)) {
      const name = typeof this.#running === 'string' ? `"${this.#running}"` : 'an anonymous function'
      throw `options.functions: ${name} returned non-Value: ${require('node:util').inspect(result)}`
    }
    const read = this.#argumentLists?.map((list) => (list.keywordsAccessed ? `,${list.id}` : '')).join('') ?? ''
    return `[${this.#encode(result)}${read}]`
  }

  /**
   * @param {any[]} parts
   * @param {number} start
   * @returns {AnyValue[]}
   */
  #decodeFrom(parts, start) {
    const values = []
    for (let at = start; at < parts.length; at++) values.push(this.#decode(parts[at]))
    return values
  }

  /**
   * @param {Encoded} parts
   * @returns {AnyValue}
   */
  #decode(parts) {
    if (typeof parts === 'string') {
      const space = parts.indexOf(' ')
      return new SassNumber(+parts.slice(0, space), parts.slice(space + 1) || undefined)
    }
    if (parts === null) return sass.sassNull
    if (typeof parts === 'boolean') return parts ? sass.sassTrue : sass.sassFalse
    switch (parts[0]) {
      case 'n':
        return new SassNumber(Number(parts[1]), { numeratorUnits: parts[2], denominatorUnits: parts[3] })
      case 's':
        return new sass.SassString(parts[1], { quotes: parts[2] })
      case 'c': {
        const channels = [...channelNames(parts[1]), 'alpha'].map((name, at) => [name, decodeFloat(parts[2 + at])])
        return new sass.SassColor({ space: parts[1], ...Object.fromEntries(channels) })
      }
      case 'l':
        return new sass.SassList(this.#decodeFrom(parts, 3), { separator: SEPARATORS[parts[1]], brackets: parts[2] })
      case 'a': {
        const values = this.#decodeFrom(parts, 4)
        const keywords = Object.fromEntries(values.splice(0, parts[3].length).map((value, at) => [parts[3][at], value]))
        const list = new sass.SassArgumentList(values, keywords, SEPARATORS[parts[1]], parts[2], this.#context)
        this.#argumentLists = [...(this.#argumentLists ?? []), list]
        return list
      }
      case 'm': {
        const values = this.#decodeFrom(parts, 1)
        const entries = Array.from({ length: values.length / 2 }, (_, at) => [values[2 * at], values[2 * at + 1]])
        return new sass.SassMap(immutable.OrderedMap(entries))
      }
      case 'k':
        // The API has factories for only four of CSS's math functions, and the constructor takes them all.
        return new sass.SassCalculation(parts[1], this.#decodeFrom(parts, 2))
      case 'o':
        return new sass.CalculationOperation(OPERATORS[parts[1]], this.#decode(parts[2]), this.#decode(parts[3]))
      case 'f':
        return new sass.SassFunction(parts[1], this.#context)
      default:
        return new sass.SassMixin(parts[1], this.#context)
    }
  }

  /**
   * It writes the JSON itself, which is quicker than building arrays for `JSON.stringify`.
   * @param {AnyValue} value
   * @returns {string}
   */
  #encode(value) {
    if (value instanceof SassNumber) {
      const { numeratorUnits, denominatorUnits } = value
      const unit = escapedUnits.get(denominatorUnits) === '' ? escapedUnits.get(numeratorUnits) : undefined
      if (unit !== undefined) return `"${digits(value.value)} ${unit}"`
      return toJson(['n', digits(value.value), numeratorUnits.toArray(), denominatorUnits.toArray()])
    }
    if (value instanceof sass.SassString) return `["s",${toJson(value.text)},${Boolean(value.hasQuotes)}]`
    if (value === sass.sassNull) return 'null'
    if (value === sass.sassTrue || value === sass.sassFalse) return String(value === sass.sassTrue)
    if (value instanceof sass.SassArgumentList) {
      const separator = SEPARATORS.indexOf(value.separator)
      if (this.#argumentLists?.includes(value)) return this.#encodeArray(['a', separator, value.id, []])
      return this.#encodeArray(['a', separator, 0, [...value.keywords.keys()]], [...value.keywords.values(), ...value.asList])
    }
    if (value instanceof sass.SassList) return this.#encodeArray(['l', SEPARATORS.indexOf(value.separator), value.hasBrackets], value.asList)
    if (value instanceof sass.SassMap) return this.#encodeArray(['m'], [...value.contents].flat())
    if (value instanceof sass.SassColor) {
      const alpha = value.isChannelMissing('alpha') ? null : value.alpha
      return toJson(['c', value.space, ...[...value.channelsOrNull, alpha].map((float) => (float === null ? null : digits(float)))])
    }
    if (value instanceof sass.SassCalculation) return this.#encodeArray(['k', value.name], value.arguments)
    if (value instanceof sass.CalculationOperation) {
      return this.#encodeArray(['o', OPERATORS.indexOf(value.operator)], [value.left, value.right])
    }
    return toJson(value instanceof sass.CalculationInterpolation ? ['i', value.value] : this.#callableParts(value))
  }

  /**
   * @param {unknown[]} head
   * @param {Iterable<AnyValue>} values
   */
  #encodeArray(head, values = []) {
    return `${toJson(head).slice(0, -1)}${Array.from(values, (item) => `,${this.#encode(item)}`).join('')}]`
  }

  /** @param {AnyValue} value */
  #callableParts(value) {
    const isFunction = value instanceof sass.SassFunction
    if (!isFunction && !(value instanceof sass.SassMixin)) throw new Error(`${String(value)} is not a Sass value`)
    if (value.callback) {
      const id = this.#callbacks.size
      this.#callbacks.set(id, value.callback)
      return ['h', id, value.signature]
    }
    if (value.compileContext !== this.#context) throw new Error(`${value} does not belong to this compilation`)
    return [isFunction ? 'f' : 'x', value.id]
  }
}

module.exports = { Functions }
