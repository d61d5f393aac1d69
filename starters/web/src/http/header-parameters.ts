const NAME = /;\s*([^\s;=]+)\s*=\s*/g
/** As HTTP has it, where a backslash escapes; as browsers have it, where it does not; or without quotes. */
const VALUE = /"((?:[^"\\]|\\.)*)"\s*(?=;|$)|"(.*?)(?:"\s*(?=;|$)|$)|([^;]*)/sy

/** The `name=value` parts after a header's first semicolon, by names in lower case. The first of a name counts. */
export function headerParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>()
  NAME.lastIndex = 0
  for (let found = NAME.exec(header); found; found = NAME.exec(header)) {
    VALUE.lastIndex = NAME.lastIndex
    const [, escaped, literal, bare = ''] = VALUE.exec(header) ?? []
    NAME.lastIndex = VALUE.lastIndex
    const name = (found[1] as string).toLowerCase()
    if (!parameters.has(name)) parameters.set(name, escaped?.replace(/\\(["\\])/g, '$1') ?? literal ?? bare.trim())
  }
  return parameters
}
