'use strict'

const { Module } = require('node:module')
const { join } = require('node:path')

const { findBinary, hostInternals } = require('./binary.js')

const compilerCommand = [findBinary()]

// This file of the host package searches for Dart Sass as it loads, so a finished module takes its place.
const locator = require.resolve(join(hostInternals, 'compiler-path.js'))
require.cache[locator] = Object.assign(new Module(locator), { filename: locator, loaded: true, exports: {} })

// A test runner with a module cache of its own has run the real file by now, and this overrules what that found.
require(locator).compilerCommand = compilerCommand

module.exports = require('sass-host')
