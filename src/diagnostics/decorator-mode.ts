import { SourcePlace } from './source-place.js'
import { failure } from './startup-error.js'

export const METADATA_FIX =
  'Compile with tsc (npm run build), with "experimentalDecorators" and "emitDecoratorMetadata" set to true in ' +
  'tsconfig.json. tsx and esbuild emit no decorator metadata.'

/** Standard decorators pass a context object where TypeScript's own pass a member name or nothing. */
export function requireLegacyDecorators(secondArgument: unknown): void {
  if (typeof secondArgument !== 'object' || secondArgument === null) return
  throw failure('MISSING_METADATA', {
    problem: 'This file was compiled with standard decorators, which carry no types.',
    place: SourcePlace.ofDecorated()?.toString(),
    fix: METADATA_FIX,
  })
}
