// Points the host package at laysass before the next lines load it.
import './index.js'

export * from 'sass-host'
export { default } from 'sass-host'
