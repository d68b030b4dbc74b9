// Vite knows CSS by its extension alone, so `app.lay` goes by the id `app.lay.css`. From there on Vite's own
// plugins do the rest: url(), PostCSS, minifying and hot updates.

import { existsSync } from 'node:fs'
import { resolve } from 'node:path'

import { isFileLoadingAllowed, normalizePath } from 'vite'

import { StylesheetError, compile } from './compile.js'

const SUFFIX = '.css'
const IMPORT = /^([^?]*\.lay)(\.css)?(\?.*)?$/i

/**
 * Lets a Vite project import `.lay` stylesheets.
 * @param {import('./compile.js').Options} [options]
 * @returns {import('vite').Plugin}
 */
export default function layla(options = {}) {
  /** @type {import('vite').ResolvedConfig} */
  let config
  /** The stylesheets that a module imports, as against those that only a request names. @type {Set<string>} */
  const imported = new Set()
  /** The ids whose last compile failed. @type {Set<string>} */
  const failed = new Set()

  /**
   * Vite applies `server.fs` only to the files that it reads itself.
   * @param {string} file
   */
  function mayServe(file) {
    const path = normalizePath(resolve(file))
    // Being imported stands in for `allow`, as it does for any module, but never overrides `deny`.
    const fs = { ...config.server.fs, allow: [...config.server.fs.allow, ...(imported.has(file) ? [path] : [])] }
    const settings = { ...config.environments.client, ...config, server: { ...config.server, fs } }
    return isFileLoadingAllowed(settings, path)
  }

  return {
    name: 'layla',
    enforce: 'pre',

    configResolved(resolved) {
      config = resolved
    },

    async resolveId(source, importer, hookOptions) {
      const [, path, suffix, query = ''] = source.match(IMPORT) ?? []
      if (!path || /[?&]raw\b/.test(query)) return null
      const found = await this.resolve(path, importer, { ...hookOptions, skipSelf: true })
      if (!found || found.external) return null
      // A real file of that name is plain CSS.
      if (suffix && existsSync(found.id + suffix)) return null
      if (importer && !importer.endsWith('.html')) imported.add(found.id)
      return found.id + SUFFIX + query
    },

    async load(id) {
      const [, file, suffix, query = ''] = id.match(IMPORT) ?? []
      if (!suffix || /[?&]url\b/.test(query) || !existsSync(file)) return null
      if (config.command === 'serve' && this.environment.config.consumer === 'client' && !mayServe(file)) return null
      if (existsSync(file + suffix)) this.error(`${file} cannot be imported while there is a ${file + suffix}`)
      const sourceMap = Boolean(config.command === 'serve' && config.css.devSourcemap)
      this.addWatchFile(file)
      try {
        const { css, map, dependencies, warnings } = await compile(file, { ...options, root: config.root, sourceMap })
        failed.delete(id)
        for (const dependency of dependencies) this.addWatchFile(dependency)
        if (warnings) this.warn(warnings)
        return { code: css, map }
      } catch (error) {
        failed.add(id)
        if (error instanceof StylesheetError && error.loc) this.addWatchFile(error.loc.file)
        throw error
      }
    },

    // What a faulty stylesheet includes is not known, so any change may be the one that mends it.
    hotUpdate({ modules }) {
      const broken = [...failed].flatMap((id) => this.environment.moduleGraph.getModuleById(id) ?? [])
      if (broken.length === 0) return undefined
      // A page that met the fault while loading never ran, and cannot take an update.
      if (broken.some((module) => module.isSelfAccepting === undefined)) {
        this.environment.hot.send({ type: 'full-reload' })
      }
      return [...new Set([...modules, ...broken])]
    },
  }
}
