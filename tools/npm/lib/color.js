// Color.js as the value classes see it. It takes longer to load than all of them, and only a colour needs it.
'use strict'

const { loadLibrary } = require('./host.js')

module.exports = {
  __esModule: true,
  get default() {
    return loadLibrary('color').default
  },
}
