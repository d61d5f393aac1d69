import { type Environment, StartupError } from 'vernal'
import { placeOf } from '../setting-place.js'

/** A report for why the management port could not be opened, or the error itself if the reason is none that we know. */
export function explainListenError(
  error: NodeJS.ErrnoException,
  environment: Environment,
  { port, address }: { readonly port: number; readonly address: string | undefined },
): Error {
  const place = placeOf(environment, 'management.server.port')
  if (error.code === 'EADDRINUSE') {
    const fix = 'Stop the process that has it, or choose another management.server.port. 0 takes any free one.'
    const problem = `The management port ${port} is already in use.`
    return new StartupError({ code: 'PORT_IN_USE', problem, place, fix }, { cause: error })
  }
  if (error.code === 'EACCES') {
    const problem = `This user may not listen on the management port ${port}.`
    const fix = 'Choose a port from 1024 up.'
    return new StartupError({ code: 'CANNOT_LISTEN', problem, place, fix }, { cause: error })
  }
  if (error.code !== 'EADDRNOTAVAIL' && error.syscall !== 'getaddrinfo') return error
  const key = environment.get('management.server.address') ? 'management.server.address' : 'server.address'
  const problem = `${JSON.stringify(address)} is not an address of this machine.`
  const fix = 'Use 127.0.0.1, or 0.0.0.0 to listen on all addresses.'
  return new StartupError({ code: 'CANNOT_LISTEN', problem, place: placeOf(environment, key), fix }, { cause: error })
}
