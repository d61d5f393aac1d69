import type { FastifyReply } from '@vernal/starter-web'

/** Gives the cookies that a response sets for the context path another path, as a proxy does that moves an application. */
export function moveCookies(reply: FastifyReply, contextPath: string, path: string): void {
  const moved = (cookie: string): string =>
    cookie.replace(/(; Path=)([^;]*)/i, (whole, name: string, old: string) =>
      old.endsWith(contextPath) ? name + old.slice(0, -contextPath.length) + path : whole,
    )
  const { raw } = reply
  const writeHead: (...args: never[]) => typeof raw = raw.writeHead
  // The session's cookie is set after every handler and filter has run.
  raw.writeHead = (...args: unknown[]): typeof raw => {
    const headers = Object(args.at(-1))
    if (headers['set-cookie']) headers['set-cookie'] = [headers['set-cookie']].flat().map(moved)
    return Reflect.apply(writeHead, raw, args)
  }
}
