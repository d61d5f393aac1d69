export function validPath(path: string): string | undefined {
  return /^\/?([\w~-][\w.~-]*(\/|$))*$/.test(path) ? undefined : 'expected a path such as /manage'
}

/** With a slash in front and none behind, so the root is empty. */
export function normalPath(path: string): string {
  return `/${path}`.replace(/^\/+/, '/').replace(/\/$/, '')
}
