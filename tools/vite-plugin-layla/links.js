// Finds the `<link>` elements of a page that lead to a `.lay` file.

import { parse } from 'parse5'

/**
 * @typedef {object} Link
 * @property {string} path The address, without its query.
 * @property {string} query
 * @property {boolean} isConditional Whether it has `media` or `disabled`, which keeps Vite from bundling it.
 */

/**
 * Gives `html` with a new address in each such link for which `rewrite` has one.
 * @param {string} html
 * @param {(link: Link) => Promise<string | undefined>} rewrite
 */
export async function rewriteLinks(html, rewrite) {
  if (!/\.lay/i.test(html)) return html
  // From the end, so that the earlier offsets hold.
  for (const { attrs, sourceCodeLocation } of [...links(parse(html, { sourceCodeLocationInfo: true, scriptingEnabled: false }))].reverse()) {
    const attributes = Object.fromEntries(attrs.map(({ name, value }) => [name, value]))
    const [, path, query = ''] = attributes.href?.match(/^(?![a-z][\w+.-]*:|\/\/)([^?#]*\.lay)(\?[^#]*)?(?:#.*)?$/i) ?? []
    const place = sourceCodeLocation?.attrs?.href
    if (!path || !place || 'vite-ignore' in attributes) continue
    const address = await rewrite({ path, query, isConditional: 'media' in attributes || 'disabled' in attributes })
    if (!address) continue
    const escaped = address.replaceAll('&', '&amp;').replaceAll('"', '&quot;')
    html = `${html.slice(0, place.startOffset)}href="${escaped}"${html.slice(place.endOffset)}`
  }
  return html
}

/**
 * @param {import('parse5').DefaultTreeAdapterTypes.Node} node
 * @returns {Generator<import('parse5').DefaultTreeAdapterTypes.Element>}
 */
function* links(node) {
  if ('tagName' in node && node.tagName === 'link') yield node
  if ('content' in node) yield* links(node.content)
  if ('childNodes' in node) for (const child of node.childNodes) yield* links(child)
}
