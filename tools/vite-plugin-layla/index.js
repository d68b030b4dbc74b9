// Vite knows CSS by its extension alone, so `app.lay` goes by the id `app.lay.css`. From there on Vite's own
// plugins do the rest: url(), PostCSS, minifying and hot updates.

import { existsSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'

import { isFileLoadingAllowed, normalizePath } from 'vite'

import { StylesheetError, compile } from './compile.js'
import { rewriteLinks } from './links.js'
import { keepStylesheetsOut } from './prebundle.js'

const SUFFIX = '.css'
const POLL_MS = 300
const IMPORT = /^([^?]*\.lay)(\.css)?(\?.*)?$/i

/**
 * Lets a Vite project import `.lay` stylesheets.
 * @param {import('./compile.js').Options} [options]
 * @returns {import('vite').Plugin}
 */
export default function layla(options = {}) {
  /** @type {import('vite').ResolvedConfig} */
  let config
  /** @type {import('vite').FSWatcher | undefined} */
  let watcher
  /** The includes that were looked for in vain. @type {Set<string>} */
  const missing = new Set()
  /** @type {NodeJS.Timeout | undefined} */
  let poll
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
    // A stylesheet that a module imports need not be in `allow`, as for any module. `deny` still applies.
    const fs = { ...config.server.fs, allow: [...config.server.fs.allow, ...(imported.has(file) ? [path] : [])] }
    const settings = { ...config.environments.client, ...config, server: { ...config.server, fs } }
    return isFileLoadingAllowed(settings, path)
  }

  /**
   * Outside its root Vite watches only files that exist, and a whole folder there may be too large to watch.
   * @param {string[]} paths
   */
  function awaitMissing(paths) {
    if (!watcher) return
    for (const path of paths) if (!existsSync(path) && !normalizePath(path).startsWith(`${config.root}/`)) missing.add(path)
    poll ??= setInterval(() => {
      if (failed.size === 0) missing.clear()
      for (const path of [...missing].filter((path) => existsSync(path))) {
        missing.delete(path)
        watcher?.emit('add', path)
      }
    }, POLL_MS).unref()
  }

  /**
   * The stylesheet that a link in `page` leads to.
   * @param {string} path
   * @param {string} page
   */
  function linkedFile(path, page) {
    const name = decodeURIComponent(path.replace(/%(?![\da-f]{2})/gi, '%25'))
    const file = join(name.startsWith('/') ? config.root : dirname(page), name)
    return existsSync(file) ? file : undefined
  }

  return {
    name: 'layla',
    enforce: 'pre',

    configEnvironment: () => ({ optimizeDeps: { rolldownOptions: { plugins: [keepStylesheetsOut] } } }),

    configResolved(resolved) {
      config = resolved
    },

    configureServer(server) {
      watcher = server.watcher
    },

    closeBundle() {
      clearInterval(poll)
      poll = undefined
    },

    // Vite takes a link to anything but CSS for an asset, and would publish the source.
    transformIndexHtml: {
      order: 'pre',
      handler: (html) =>
        rewriteLinks(html, async ({ path, query, isConditional }) => {
          const isPublic = path.startsWith('/') && config.publicDir && existsSync(join(config.publicDir, path))
          return isPublic || (isConditional && config.command === 'build') ? undefined : path + SUFFIX + query
        }),
    },

    // Vite copies the file of a link that it does not bundle, so this one is compiled here.
    transform: {
      filter: { id: /\.html$/ },
      async handler(html, page) {
        if (config.command !== 'build') return null
        const code = await rewriteLinks(html, async ({ path, isConditional }) => {
          const file = isConditional && linkedFile(path, page)
          if (!file) return undefined
          const { css, dependencies, warnings } = await compile(file, { ...options, root: config.root, sourceMap: false })
          for (const dependency of dependencies) this.addWatchFile(dependency)
          if (warnings) this.warn(warnings)
          const name = basename(file).replace(/lay$/i, 'css')
          return `__VITE_ASSET__${this.emitFile({ type: 'asset', name, source: css })}__`
        })
        return code === html ? null : { code, map: null }
      },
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
        if (error instanceof StylesheetError) {
          for (const dependency of error.dependencies) this.addWatchFile(dependency)
          awaitMissing(error.dependencies)
        }
        throw error
      }
    },

    // Vite learns a module's files only when the module loads, so after a failure any change may be the fix.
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
