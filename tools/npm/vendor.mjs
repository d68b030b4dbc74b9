// Copies the value classes, the legacy API and the types of Sass's own host package to vendor/. The rest of that
// package starts a process and speaks protobuf, and is left out. Its version is pinned, so its files stay where they are.
// usage: node tools/npm/vendor.mjs

import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'

const root = import.meta.dirname
const modules = join(root, 'node_modules')
const vendor = join(root, 'vendor')

const KEPT = ['value', 'legacy', 'deprecations.js', 'utils.js', 'version.js', 'vendor/deprecations.js']

/** Files that the kept ones load, and what of ours stands in for each. */
const STAND_INS = {
  'compile.js': "module.exports = require('../../lib/legacy.js')",
  'exception.js': "module.exports = require('../../lib/messages.js')",
  'importer-registry.js': "module.exports = require('../../lib/importers.js')",
  'vendor/embedded_sass_pb.js': '',
}

/**
 * Copies files and folders, without their source maps.
 * @param {string} from
 * @param {string} to
 */
const copy = (from, to) => cpSync(join(modules, from), join(vendor, to), { recursive: true, filter: (name) => !name.endsWith('.map') })

/**
 * Points the files in a folder of vendor/ at our own copies of the packages that they name.
 * @param {string} folder
 * @param {Record<string, string>} copies
 */
function redirect(folder, copies) {
  for (const name of readdirSync(join(vendor, folder), { recursive: true, encoding: 'utf8' }).filter((name) => /\.[jt]s$/.test(name))) {
    const path = join(vendor, folder, name)
    const text = readFileSync(path, 'utf8').replaceAll(/(require\(|^import .* from )["']([\w.]+)["']/gm, (whole, start, wanted) =>
      Object.hasOwn(copies, wanted) ? `${start}'./${relative(dirname(path), join(root, copies[wanted])).replaceAll('\\', '/')}'` : whole,
    )
    writeFileSync(path, text)
  }
}

rmSync(vendor, { recursive: true, force: true })
mkdirSync(vendor)

for (const name of KEPT) copy(`sass-host/dist/lib/src/${name}`, `host/${name}`)
for (const [name, text] of Object.entries(STAND_INS)) writeFileSync(join(vendor, 'host', name), text)
copy('immutable/dist/immutable.min.js', 'immutable.js')
copy('colorjs.io/dist/color.min.cjs', 'color.js')
redirect('host', { immutable: 'lib/immutable.js', 'colorjs.io': 'lib/color.js' })

copy('sass-host/dist/types', 'types')
copy('immutable/dist/immutable.d.ts', 'types/immutable.d.ts')
redirect('types', { immutable: 'vendor/types/immutable.js' })

const notices = Object.entries({ 'sass-embedded': 'sass-host', immutable: 'immutable', 'colorjs.io': 'colorjs.io', 'jsonc-parser': 'jsonc-parser' })
/** @param {string} folder */
const licenceIn = (folder) => readFileSync(join(folder, readdirSync(folder).find((name) => name.startsWith('LICENSE')) ?? 'LICENSE'), 'utf8')
const texts = notices.map(([name, folder]) => `${name}\n\n${licenceIn(join(modules, folder))}`)
writeFileSync(join(vendor, 'LICENSES'), texts.join('\n\n'))
