import { type Environment, type Failure, FailureAnalyzer } from 'vernal'

/** Explains why the server could not listen. */
export class ListenFailureAnalyzer extends FailureAnalyzer {
  analyze(error: unknown, environment: Environment): Failure | undefined {
    const { code, syscall, port, hostname }: NodeJS.ErrnoException & { port?: number; hostname?: string } =
      Object(error)
    const placeOf = (key: string): string => {
      const origin = environment.origins(key)[0]?.origin
      return origin ? `${key}, set by ${origin}` : `${key}, which has its default`
    }
    // Another bean may have a server of its own.
    const isOurs = syscall === 'listen' && (port ?? 0) === (environment.get('server.port', Number) ?? 8080)
    const address = environment.get('server.address')
    if (isOurs && code === 'EADDRINUSE') {
      const fix =
        'Stop the process that has it, or choose another port: server.port in application.yml, or --server.port=0 for any free one.'
      return { code: 'PORT_IN_USE', problem: `Port ${port} is already in use.`, place: placeOf('server.port'), fix }
    }
    if (isOurs && code === 'EACCES') {
      const problem = `This user may not listen on port ${port}.`
      return { code: 'CANNOT_LISTEN', problem, place: placeOf('server.port'), fix: 'Choose a port from 1024 up.' }
    }
    if (address && ((isOurs && code === 'EADDRNOTAVAIL') || (syscall === 'getaddrinfo' && hostname === address))) {
      const problem = `${JSON.stringify(address)} is not an address of this machine.`
      return {
        code: 'CANNOT_LISTEN',
        problem,
        place: placeOf('server.address'),
        fix: 'Use 127.0.0.1, or remove the key to listen on all addresses.',
      }
    }
    return undefined
  }
}
