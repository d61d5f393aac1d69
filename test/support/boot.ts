import assert from 'node:assert/strict'
import { afterEach } from 'node:test'
import { createApplication, StartupError } from 'vernal'
import { sandbox } from './sandbox.js'

/** The log entries of the current test. They are kept off the console. */
export const logs = []
const write = process.stdout.write.bind(process.stdout)
process.stdout.write = (chunk, ...rest) => {
  if (typeof chunk !== 'string' || !chunk.startsWith('{"level"')) return write(chunk, ...rest)
  logs.push(JSON.parse(chunk))
  return true
}

export const warnings = () => logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg)

const open = []
afterEach(async () => {
  await Promise.allSettled(open.splice(0).map((application) => application.close()))
  logs.length = 0
})

export function closeAfterTest(application) {
  open.push(application)
  return application
}

/** An application of these components in a fresh folder, unaffected by this process's variables. */
export async function boot(components = [], { files, yml, packages, ...options } = {}) {
  const root =
    options.root ?? sandbox({ ...files, ...(yml === undefined ? {} : { 'config/application.yml': yml }) }, packages)
  return closeAfterTest(await createApplication({ components, env: {}, ...options, root }))
}

/** Checks that start-up fails with this code, and with a report that has each of the texts or patterns. */
export async function assertFailure(starting, code, ...expected) {
  const error = await starting.then(
    () => assert.fail(`started, but should have failed with ${code}`),
    (thrown) => thrown,
  )
  assert.ok(error instanceof StartupError, error)
  assert.equal(error.code, code, error.message)
  assertHas(error.message, ...expected)
  return error
}

export function assertHas(text, ...expected) {
  for (const part of expected) {
    if (part instanceof RegExp) assert.match(text, part)
    else assert.ok(text.includes(part), `expected ${JSON.stringify(part)} in:\n${text}`)
  }
}

export function assertLacks(text, ...unwanted) {
  for (const part of unwanted) assert.ok(!text.includes(part), `did not expect ${JSON.stringify(part)} in:\n${text}`)
}
