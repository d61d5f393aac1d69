import { ResponseStatusException } from '@vernal/starter-web'
import { type LoggerLevel, type LogLevel, LogLevels } from 'vernal'
import { BuiltInEndpoint, type OperationRequest, ReadOperation, WriteOperation } from '../endpoint/decorators.js'
import { sameName } from '../endpoint/exposure.js'

const LEVELS: readonly string[] = ['OFF', 'FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE']
const MAX_NAME_LENGTH = 256

@BuiltInEndpoint('loggers')
export class LoggersEndpoint {
  constructor(private readonly levels: LogLevels) {}

  @ReadOperation()
  loggers(): object {
    const loggers = this.levels.list().map((each) => [each.name === 'root' ? 'ROOT' : each.name, describe(each)])
    return { levels: LEVELS, loggers: Object.fromEntries(loggers), groups: {} }
  }

  @ReadOperation('/{name}')
  loggerLevels({ selectors }: OperationRequest): object | undefined {
    const logger = this.levels.list().find(({ name }) => sameName(name, selectors.name ?? ''))
    return logger && describe(logger)
  }

  @WriteOperation('/{name}')
  configureLogLevel({ selectors: { name = '' }, body }: OperationRequest): void {
    if (name.length > MAX_NAME_LENGTH)
      throw new ResponseStatusException(400, `A logger's name may have ${MAX_NAME_LENGTH} characters.`)
    this.levels.set(name, levelIn(body ?? {}))
  }
}

function describe({ configured, effective }: LoggerLevel): object {
  return { configuredLevel: configured?.toUpperCase() ?? null, effectiveLevel: effective.toUpperCase() }
}

/** A body that names no level clears it, so a misspelt field must not pass for one. */
function levelIn(body: unknown): LogLevel | undefined {
  const { configuredLevel = null, ...others } = Object(body)
  const isUsable = typeof body === 'object' && !Array.isArray(body) && Object.keys(others).length === 0
  if (isUsable && configuredLevel === null) return undefined
  if (typeof configuredLevel === 'string' && LEVELS.includes(configuredLevel.toUpperCase()))
    return configuredLevel.toLowerCase() as LogLevel
  throw new ResponseStatusException(400, `Send { "configuredLevel": … } with null or one of ${LEVELS.join(', ')}.`)
}
