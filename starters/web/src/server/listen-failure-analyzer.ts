import { type Environment, type Failure, FailureAnalyzer } from 'vernal'
import type { WebServerSettings } from './web-server-factory.js'

/** The errors of our own server, since another bean may have a server too. */
export const listenErrors = new WeakMap<object, WebServerSettings>()

/** Explains why the server could not listen. */
export class ListenFailureAnalyzer extends FailureAnalyzer {
  analyze(error: unknown, environment: Environment): Failure | undefined {
    const settings = listenErrors.get(Object(error))
    if (!settings) return undefined
    const { port, address } = settings
    const { code, syscall } = error as NodeJS.ErrnoException
    const placeOf = (key: string, isAsConfigured: boolean): string => {
      const origin = environment.origins(key)[0]?.origin
      if (!isAsConfigured) return `a WebServerFactoryCustomizer, which overrides ${key}`
      return origin ? `${key}, set by ${origin}` : `${key}, which has its default`
    }
    const place = placeOf('server.port', port === (environment.get('server.port', Number) ?? 8080))
    if (code === 'EADDRINUSE') {
      const fix =
        'Stop the process that has it, or choose another port: server.port in application.yml, or --server.port=0 for any free one.'
      return { code: 'PORT_IN_USE', problem: `Port ${port} is already in use.`, place, fix }
    }
    if (code === 'EACCES') {
      const problem = `This user may not listen on port ${port}.`
      return { code: 'CANNOT_LISTEN', problem, place, fix: 'Choose a port from 1024 up.' }
    }
    if (address && (code === 'EADDRNOTAVAIL' || syscall === 'getaddrinfo')) {
      return {
        code: 'CANNOT_LISTEN',
        problem: `${JSON.stringify(address)} is not an address of this machine.`,
        place: placeOf('server.address', address === environment.get('server.address')),
        fix: 'Use 127.0.0.1, or remove the key to listen on all addresses.',
      }
    }
    return undefined
  }
}
