export * from './vendor/types/index.js'

declare module './vendor/types/options.js' {
  interface Options<sync extends 'sync' | 'async'> {
    /** The release of Dart Sass whose CSS to give, such as `1.77.8`. */
    sassVersion?: string
  }
}

declare module './vendor/types/legacy/options.js' {
  interface LegacySharedOptions<sync extends 'sync' | 'async'> {
    /** The release of Dart Sass whose CSS to give, such as `1.77.8`. */
    sassVersion?: string
  }
}
