import { Scope } from './scope.js'

export function unknownMessage(code: string, tag: string): string {
  return `??${code}_${tag.replaceAll('-', '_')}??`
}

export function messageOf({ rendering }: Scope, code: string, args: readonly unknown[]): string {
  return rendering.message(code, args) ?? unknownMessage(code, rendering.locale)
}
