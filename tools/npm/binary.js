'use strict'

const { existsSync } = require('node:fs')
const { dirname, join } = require('node:path')

/** The files of Sass's host package that its `exports` hide. Its version is pinned, so they stay where they are. */
const hostInternals = join(dirname(require.resolve('sass-host')), 'src')

/** Such as `linux-x64` or `linux-musl-arm64`, as the host package works it out. */
const platform = String(require(join(hostInternals, 'compiler-module.js')).compilerModule).replace('sass-embedded-', '')

/** Where the binary for this platform belongs, from the root of the package. */
const binaryPath = join('native', platform, process.platform === 'win32' ? 'laysass.exe' : 'laysass')

/**
 * The path of the compiler. Throws if the package has none for this platform.
 * @returns {string}
 */
function findBinary() {
  const binary = join(__dirname, binaryPath)
  if (existsSync(binary)) return binary
  throw new Error(
    `laysass has no binary for ${platform}, and does not fall back on Dart Sass. ` +
      'Build the package on this platform with tools/npm/pack, or install the real sass-embedded.',
  )
}

module.exports = { binaryPath, findBinary, hostInternals }
