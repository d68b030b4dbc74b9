// The page's state as the fragment of its address, which a browser never sends to a server.

/** @typedef {{ text: string, language: string, release: string, style: string }} State */

/** A short link can unpack to far more than anyone has typed. */
const MAX_BYTES = 4 << 20

/** @param {State} state */
export async function toFragment(state) {
  const packed = new Blob([JSON.stringify(state)]).stream().pipeThrough(new CompressionStream('deflate-raw'))
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer())
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

/**
 * Throws if the fragment is damaged.
 * @param {string} fragment
 * @returns {Promise<Partial<State>>}
 */
export async function fromFragment(fragment) {
  const bytes = Uint8Array.from(atob(fragment.replaceAll('-', '+').replaceAll('_', '/')), (character) => character.charCodeAt(0))
  let total = 0
  const limit = new TransformStream({
    transform: (chunk, stream) => ((total += chunk.length) > MAX_BYTES ? stream.error(new Error('too long')) : stream.enqueue(chunk)),
  })
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate-raw')).pipeThrough(limit)
  const fields = Object.entries(await new Response(unpacked).json())
  return Object.fromEntries(fields.filter(([, value]) => typeof value === 'string'))
}
