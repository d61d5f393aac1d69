import { setImmediate, setTimeout as sleep } from 'node:timers/promises'
import { MongoClient, type TopologyDescription } from 'mongodb'
import type { Environment, RemoteServer } from 'vernal'
import type { ClientSettings } from './client-settings.js'
import { invalidSettings, PREFIX, WANTS_LOGIN } from './mongo-server.js'

/** An open change stream is always under way, so the wait at shutdown needs an end. */
const GRACE_MILLIS = 5000
const POLL_MILLIS = 10

/** A client that connects at start-up, logs each outage once, and is closed with the application. */
export class ManagedMongoClient extends MongoClient {
  #operations = 0
  #isClosing = false

  /** The driver's reasons name options and quote no secrets. */
  static of({ uri, options }: ClientSettings, environment: Environment): ManagedMongoClient {
    try {
      return new ManagedMongoClient(uri, options)
    } catch (error) {
      const names = ['uri', 'protocol', 'host', 'port', 'additional-hosts', 'replica-set-name', 'ssl.enabled']
      const problem = `The MongoDB driver refuses its settings: ${environment.maskSecrets((error as Error).message)}`
      throw invalidSettings(environment, names, problem, `Correct ${PREFIX}.uri, or the key that contradicts it.`)
    }
  }

  get address(): string {
    return this.options.srvHost ?? this.options.hosts.join(',')
  }

  /** Unless it is to wait, it rejects once every server has failed. The driver alone would try for 30 seconds. */
  async open(server: RemoteServer, waitsForServer: boolean): Promise<void> {
    const failed = new Promise<never>((_resolve, reject) => {
      this.on('topologyDescriptionChanged', ({ newDescription }) => {
        const outage = outageOf(newDescription)
        if (outage && !waitsForServer && !this.#isClosing) reject(outage)
      })
    })
    this.on('connectionCheckOutStarted', () => this.#operations++)
    this.on('connectionCheckOutFailed', () => this.#operations--)
    this.on('connectionCheckedIn', () => this.#operations--)
    try {
      await Promise.race([this.#logIn(), failed])
    } catch (error) {
      await this.close()
      throw error
    }
    this.on('topologyDescriptionChanged', ({ newDescription }) => {
      if (this.#isClosing) return
      const outage = outageOf(newDescription)
      if (outage) server.noteUnavailable(outage)
      else if (newDescription.hasDataBearingServers) server.noteAvailable()
    })
  }

  /** Closing empties the list of servers, which is no outage. */
  override close(force?: boolean): Promise<void> {
    this.#isClosing = true
    return super.close(force)
  }

  /** `close()` breaks off the operations that are under way, so they get time to finish first. */
  override async [Symbol.asyncDispose](): Promise<void> {
    const deadline = performance.now() + GRACE_MILLIS
    await setImmediate()
    while (this.#operations > 0 && performance.now() < deadline) await sleep(POLL_MILLIS)
    await this.close()
  }

  /** A server lets anyone connect, and says only at the first real command that it wants a login. */
  async #logIn(): Promise<void> {
    await this.connect()
    if (this.options.credentials) return
    try {
      await this.db('admin').command({ listDatabases: 1, nameOnly: true })
    } catch (error) {
      if (WANTS_LOGIN.test((error as Error).message)) throw error
    }
  }
}

/** Why no server can be used, once each has been tried. */
function outageOf({ servers, setName, compatibilityError }: TopologyDescription): Error | undefined {
  if (compatibilityError) return new Error(compatibilityError)
  if (servers.size === 0)
    return new Error(`no server belongs to ${setName ? `the replica set ${setName}` : 'a replica set or cluster'}`)
  const errors = Array.from(servers.values(), ({ error }) => error)
  return (errors.every(Boolean) && errors[0]) || undefined
}
