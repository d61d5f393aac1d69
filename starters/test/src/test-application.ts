import { existsSync } from 'node:fs'
import {
  type Application,
  type BeanReplacement,
  type BeanType,
  createApplication,
  type NamedReplacement,
  type RunOptions,
  run,
} from 'vernal'
import { withCachesCleared } from './caches.js'
import { KEPT_MAIL } from './mail.js'
import { entryFolder, projectRoot } from './project.js'
import { HELD_SCHEDULE, releaseSchedule } from './schedule.js'
import { TestClient, type TestRequestInit } from './test-client.js'
import { type TestContext, withExpectations } from './test-context.js'
import { headersAs } from './test-user.js'

/** Options of `testApplication()`. Without `components` or `scan`, the folder of package.json's `main` is scanned. */
export interface TestOptions extends Pick<RunOptions, 'components' | 'scan' | 'exclude' | 'env' | 'root'> {
  /** The only starters to apply, such as `web`, with those that they depend on. By default all that are installed. */
  readonly starters?: readonly string[]
  /** Settings that override every source, nested or dotted. */
  readonly properties?: Readonly<Record<string, unknown>>
  /** The profiles to activate, in place of any others. */
  readonly profiles?: readonly string[]
  /** What `replaceBean()` gives. */
  readonly beans?: readonly (BeanReplacement | NamedReplacement)[]
  /** Whether to listen on a free loopback port. By default no port is opened, and requests are sent in process. */
  readonly randomPort?: boolean
  /** Whether changes to the SQL database are undone when the application closes. By default, if `starters` has `orm`. */
  readonly rollback?: boolean
  /** Whether `@Scheduled` methods run when they are due. By default they run only when the test fires them. */
  readonly schedule?: boolean
}

/** An application under test. Close it, or declare it with `await using`. */
export interface TestApplication extends TestContext {
  /** With `randomPort`, such as `http://127.0.0.1:40123`. */
  readonly url: string | undefined
  /** Sends a request to a path. It keeps cookies between calls, and follows no redirect. */
  fetch(path: string, init?: TestRequestInit): Promise<Response>
  /** Undoes the changes to the database so far, for tests that share an application. It needs the `rollback` option. */
  rollback(): Promise<void>
}

/** Puts an object in the place of every bean of a type, or of the one with a name. It needs only the members that are used. */
export function replaceBean<T>(type: BeanType<T>, bean: Partial<NoInfer<T>>, name?: string): BeanReplacement
/** Puts an object in the place of the bean with a name, as for a `@Bean` method that returns an interface. */
export function replaceBean<T>(name: string, bean: Partial<T>): NamedReplacement
export function replaceBean(
  sought: BeanType | string,
  bean: unknown,
  name?: string,
): BeanReplacement | NamedReplacement {
  return typeof sought === 'string' ? { name: sought, bean } : { type: sought, bean, name }
}

/** A test's listeners must not take the messages of a real broker, unless it asks for that. */
const TEST_BROKER = { 'vernal.messaging.test-broker': true }

/** Starts the application, or a slice of it. Rejects with a report if it cannot start. */
export async function testApplication(options: TestOptions = {}): Promise<TestApplication> {
  const { components, scan, exclude, env, root = projectRoot(), starters, profiles, beans, randomPort } = options
  const properties = {
    ...(profiles && { 'vernal.profiles.active': profiles }),
    ...(randomPort && { 'server.port': 0, 'server.address': '127.0.0.1', 'vernal.main.banner-mode': 'off' }),
    ...options.properties,
  }
  const hasOrm = starters?.some((name) => /^(@vernal\/starter-)?orm$/.test(name))
  // A data.sql may fill any table, so a slice needs all entities.
  const classesIn = hasOrm && existsSync(entryFolder(root)) ? entryFolder(root) : undefined
  const application = await (randomPort ? run : createApplication)({
    root,
    components,
    scan: scan ?? (components ? undefined : entryFolder(root)),
    exclude,
    env,
    args: [],
    manageProcess: false,
    // No test should wait for the connections that it has left open.
    defaultProperties: {
      ...HELD_SCHEDULE,
      ...KEPT_MAIL,
      ...TEST_BROKER,
      ...(randomPort && { 'server.shutdown': 'immediate' }),
    },
    overrides: { properties, starters, beans, classesIn },
  })
  const { rollback = hasOrm } = options
  const undo = rollback ? await beginTestTransaction(application) : undefined
  // Only now, so that what the first runs change is rolled back too.
  if (options.schedule) await releaseSchedule(application)
  const hasWeb = application.beans.some(({ source }) => source === '@vernal/starter-web')
  const [server] = hasWeb ? application.getAll((await import('@vernal/starter-web')).WebServer) : []
  const client = server && new TestClient(server)
  return Object.assign(withExpectations(application), {
    url: server?.url,
    async fetch(path: string, init?: TestRequestInit): Promise<Response> {
      if (!client)
        throw new Error("There is no server to send a request to. Install the web starter, or add 'web' to starters.")
      const { user, ...rest } = init ?? {}
      return client.fetch(
        path,
        user === undefined ? rest : { ...rest, headers: headersAs(application, user, rest.headers) },
      )
    },
    async rollback(): Promise<void> {
      if (!undo) throw new Error('The changes have been committed. Pass rollback: true to testApplication().')
      await undo()
    },
  })
}

/** The sql starter's bean. As a peer dependency, even an optional one, npm would look for that package on a registry. */
const TEST_TRANSACTION = 'vernal.sql.testTransaction'

/** Gives the function that rolls it back. */
async function beginTestTransaction(application: Application): Promise<() => Promise<void>> {
  try {
    if (!application.beans.some(({ name }) => name === TEST_TRANSACTION))
      throw new Error(
        "There is no database to roll back. It takes the sql starter's own Kysely bean, so add 'sql' to starters.",
      )
    const undo = await (application.get(TEST_TRANSACTION) as { begin(): Promise<() => Promise<void>> }).begin()
    return withCachesCleared(application, () => asyncCallsEnded(application).then(undo))
  } catch (error) {
    await application.close()
    throw error
  }
}

/** What the tasks starter's `@Async` calls wrote after a rollback would be there for the next test. */
async function asyncCallsEnded(application: Application): Promise<void> {
  const name = 'vernal.tasks.executor'
  if (application.beans.some((bean) => bean.name === name)) await (application.get(name) as { idle(): unknown }).idle()
}
