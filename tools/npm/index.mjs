import { createRequire } from 'node:module'

/** @type {Record<string, unknown>} */
const sass = createRequire(import.meta.url)('./index.js')

export default sass
export const { compile, compileAsync, compileString, compileStringAsync, render, renderSync } = sass
export const { initCompiler, initAsyncCompiler, Compiler, AsyncCompiler, NodePackageImporter } = sass
export const { Exception, Logger, Version, deprecations, info, types, TRUE, FALSE, NULL } = sass
export const { Value, SassArgumentList, SassBoolean, SassCalculation, SassColor, SassFunction, SassList } = sass
export const { SassMap, SassMixin, SassNumber, SassString, sassTrue, sassFalse, sassNull } = sass
export const { CalculationInterpolation, CalculationOperation } = sass
// These are only types, and `sass-embedded` lets JavaScript import their names too.
export const { CalculationOperator, CustomFunction, ListSeparator, PromiseOr } = sass
