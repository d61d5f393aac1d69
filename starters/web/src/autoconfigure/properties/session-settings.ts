import { Duration, Property } from 'vernal'

class CookieSettings {
  @Property({ pattern: /^[\w.-]+$/, doc: 'The name of the session cookie.' })
  name: string = 'SESSION'

  @Property({ pattern: /^\.?[a-z0-9][a-z0-9.-]*$/i, doc: 'Its Domain. By default it is for this host only.' })
  domain?: string

  @Property({ pattern: /^\/[\w./~-]*$/, doc: 'Its Path. By default the context path.' })
  path?: string

  @Property({ doc: 'Whether it is hidden from scripts.' })
  httpOnly: boolean = true

  @Property({ doc: 'Whether it is for HTTPS only. By default, if the request came by HTTPS.' })
  secure?: boolean

  @Property({ enum: ['lax', 'strict', 'none'], doc: 'Its SameSite.' })
  sameSite: 'lax' | 'strict' | 'none' = 'lax'

  @Property({ unit: 's', doc: 'How long a browser keeps it. By default until the browser closes.' })
  maxAge?: Duration
}

export class SessionSettings {
  @Property({ unit: 's', min: Duration.ofMillis(1), doc: 'How long a session lasts after its last use.' })
  timeout: Duration = Duration.ofMinutes(30)

  @Property({
    format: 'int',
    min: 1,
    doc: 'How many sessions with a login the in-memory store holds, and how many without. Past that, the least recently used goes.',
  })
  maxInMemory: number = 10_000

  @Property({ doc: 'Whether the in-memory store writes its sessions to a file at shutdown, for the next start.' })
  persistent: boolean = false

  @Property({ minLength: 1, doc: "The folder of that file, relative to the application's." })
  storeDir: string = 'node_modules/.cache/vernal'

  cookie = new CookieSettings()
}
