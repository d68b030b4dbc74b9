// Sass's JavaScript API. Whatever a plain compilation does not need is loaded when it is first used.
'use strict'

const { describe } = require('./compilation.js')
const compiler = require('./compiler.js')
const { classes, defineLazily, load } = require('./host.js')
const { NodePackageImporter } = require('./importers.js')
const { Exception, Logger } = require('./messages.js')

Object.defineProperty(exports, '__esModule', { value: true })
Object.assign(exports, compiler, { NodePackageImporter, Exception, Logger })

const LATER = {
  ...Object.fromEntries(Object.keys(classes).map((name) => [name, () => classes[name]])),
  TRUE: () => classes.sassTrue,
  FALSE: () => classes.sassFalse,
  NULL: () => classes.sassNull,
  types: () => load('legacy/value/index'),
  render: () => require('./legacy.js').render,
  renderSync: () => require('./legacy.js').renderSync,
  // Tools choose their code by this name and release.
  info: () => `sass-embedded\t${describe().release}`,
}
for (const [name, make] of Object.entries(LATER)) defineLazily(exports, name, make)
