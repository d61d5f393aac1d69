const ENDING = /(?:_(seconds|bytes))?(?:_total)?$/

export function unitOf(name: string): string | undefined {
  return ENDING.exec(name)?.[1]
}

/** `http_server_requests_seconds` as Spring spells it: `http.server.requests`. */
export function dottedName(name: string): string {
  return name.replace(ENDING, '').replaceAll('_', '.')
}
