import js from '@eslint/js'
import globals from 'globals'

export default [
  { ignores: ['vendor'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // The tests hand functions to the browser.
  { files: ['test/**'], languageOptions: { globals: globals.browser } },
]
