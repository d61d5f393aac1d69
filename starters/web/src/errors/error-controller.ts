import { ExtensionPoint } from 'vernal'

/**
 * Marks a controller that maps `server.error.path`, in place of the built-in one. The status is set already, and
 * `RequestContext.failure` has the rest.
 */
export abstract class ErrorController extends ExtensionPoint {}
