import type { ResourceLoader } from 'vernal'
import type { DataSourceProperties } from './data-source-properties.js'
import { parseServerUrl } from './database-url.js'
import { type TlsSettings, takeTlsSettings } from './tls-settings.js'
import { UrlParameters } from './url-parameters.js'

/** How to reach a server and log in. */
export interface ServerSettings {
  /** A name or address, or the path of a Unix socket. */
  readonly host: string
  readonly port: number
  readonly database: string | undefined
  readonly user: string | undefined
  readonly password: string | undefined
  readonly isPasswordFromUrl: boolean
  readonly tls: TlsSettings | undefined
  /** What is left for one kind of server to read. */
  readonly parameters: UrlParameters
}

export function serverSettingsOf(
  properties: DataSourceProperties,
  defaultPort: number,
  resources: ResourceLoader,
): ServerSettings {
  const url = parseServerUrl(properties.url)
  const parameters = new UrlParameters(url.parameters)
  const passwordInUrl = parameters.take('password') || url.password
  return {
    host: parameters.take('host', 'socket', 'socketPath') || url.host || 'localhost',
    port: url.port ?? defaultPort,
    database: url.database || undefined,
    user: parameters.take('user') || url.username || properties.username || undefined,
    password: passwordInUrl || properties.password || undefined,
    isPasswordFromUrl: passwordInUrl !== '',
    tls: takeTlsSettings(parameters, resources),
    parameters,
  }
}
