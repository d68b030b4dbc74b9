#!/usr/bin/env node
'use strict'

const { spawn } = require('node:child_process')
const { constants } = require('node:os')

const { findBinary } = require('../lib/native.js')

const UNAVAILABLE = 69

/** @param {unknown} error */
function fail(error) {
  console.error(error instanceof Error ? error.message : error)
  process.exit(UNAVAILABLE)
}

try {
  const compiler = spawn(findBinary(), process.argv.slice(2), { stdio: 'inherit', windowsHide: true })
  // Without this, stopping an npm script would leave `--watch` running.
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
    process.on(signal, () => compiler.kill(signal))
  }
  compiler.on('error', fail)
  compiler.on('exit', (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code))
} catch (error) {
  fail(error)
}
