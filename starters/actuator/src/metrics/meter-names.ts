const UNIT = /_(seconds|bytes)(_total)?$/

export function unitOf(name: string): string | undefined {
  return UNIT.exec(name)?.[1]
}

/** `http_server_requests_seconds` as Spring spells it: `http.server.requests`. */
export function dottedName(name: string): string {
  return name
    .replace(UNIT, '')
    .replace(/_total$/, '')
    .replaceAll('_', '.')
}
