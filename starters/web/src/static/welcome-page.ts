import { acceptedRanges } from '../http/media-type.js'
import type { RequestContext } from '../http/request-context.js'

/** Decides which requests that nothing is mapped to get the welcome page. */
export class WelcomePage {
  /** The path of the static file, which is tried first. */
  readonly staticPath: string
  /** The view to render if there is no such file. */
  readonly viewName: string = 'index'
  readonly #isSinglePage: boolean

  constructor({
    staticPath = '/index.html',
    singlePage = false,
  }: { readonly staticPath?: string; readonly singlePage?: boolean } = {}) {
    this.staticPath = staticPath
    this.#isSinglePage = singlePage
  }

  /** The root; and for a single-page application, every page that a browser navigates to. */
  appliesTo({ path, request }: RequestContext): boolean {
    if (path === '/') return true
    return (
      this.#isSinglePage && !/\.[^/]*$/.test(path) && acceptedRanges(request.headers.accept ?? '').includes('text/html')
    )
  }
}
