export function unknownMessage(code: string, tag: string): string {
  return `??${code}_${tag.replaceAll('-', '_')}??`
}
