// Vite pre-bundles dependencies without the project's plugins, and would read their stylesheets as JavaScript.

const EXTERNAL = 'layla-external:'

/**
 * Leaves each stylesheet of a dependency as an import, for the dev server to compile.
 * @type {import('vite').Rolldown.Plugin}
 */
export const keepStylesheetsOut = {
  name: 'layla:prebundle',
  load: {
    filter: { id: /^[^?]*\.lay(\?.*)?$/i },
    // A module in between serves `require` as well as `import`.
    handler(id) {
      // The import may not have this module's own id.
      const outside = /[?&]raw\b/.test(id) ? `${id}&prebundled` : id.replace(/\?|$/, '.css$&')
      const path = JSON.stringify(EXTERNAL + outside)
      const code = /[?&](inline|raw|url)\b/.test(id) ? `export { default } from ${path}` : `import ${path}`
      return { code, moduleType: 'js', moduleSideEffects: true }
    },
  },
  resolveId: {
    filter: { id: new RegExp(`^${EXTERNAL}`) },
    handler: (id) => ({ id: id.slice(EXTERNAL.length), external: 'absolute' }),
  },
}
