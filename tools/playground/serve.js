#!/usr/bin/env node
// Builds the playground into dist/playground, which any static host can serve, and serves it on this machine.
// usage: tools/playground/serve.js [PORT]     $LAYSASS_WASM_MODULE names a module that is built already.

import { execFileSync } from 'node:child_process'
import { cpSync, readFileSync, readdirSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'

/** @type {Record<string, string>} */
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript', '.wasm': 'application/wasm' }

const root = join(import.meta.dirname, '../..')
const site = join(root, 'dist/playground')

const build = () => execFileSync(join(root, 'tools/wasm/build'), { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim()
const module = process.env.LAYSASS_WASM_MODULE || build()

rmSync(site, { recursive: true, force: true })
cpSync(join(import.meta.dirname, 'site'), site, { recursive: true })
cpSync(module, join(site, 'laysass.wasm'))
cpSync(join(root, 'tools/npm/lib/wasm-instance.js'), join(site, 'wasm-instance.js'))
for (const name of readdirSync(root).filter((name) => name.startsWith('LICENSE-'))) cpSync(join(root, name), join(site, name))

const files = new Map(readdirSync(site).map((name) => [`/${name}`, readFileSync(join(site, name))]))

const server = createServer((request, response) => {
  const path = request.url?.split('?')[0].replace(/^\/$/, '/index.html') ?? ''
  response.writeHead(files.has(path) ? 200 : 404, { 'content-type': TYPES[extname(path)] ?? 'text/plain' })
  response.end(files.get(path))
})
server.on('error', (error) => {
  console.error(`${error.message}. Give another port as the argument.`)
  process.exit(1)
})
server.listen(Number(process.argv[2] ?? 8642), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}/`)
})
