import js from '@eslint/js'
import globals from 'globals'

export default [
  js.configs.recommended,
  { files: ['site/**', 'test/**'], languageOptions: { globals: globals.browser } },
  { files: ['site/worker.js'], languageOptions: { sourceType: 'script', globals: globals.worker } },
  { files: ['*.js', 'test/**'], languageOptions: { globals: globals.node } },
]
