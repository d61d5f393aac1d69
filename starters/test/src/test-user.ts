import { type Application, didYouMean } from 'vernal'

/** A user for one request, who need not exist. */
export interface TestUser {
  /** By default the name in the claims, or `user`. */
  readonly name?: string
  readonly roles?: readonly string[]
  /** Such as `SCOPE_read`. */
  readonly authorities?: readonly string[]
  /** Those of a bearer token. They give authorities as a real token's would. */
  readonly claims?: Readonly<Record<string, unknown>>
}

/** The security starter's bean, which is found by its name since that starter is no dependency. */
const TEST_USERS = 'vernal.security.testUsers'
const FIELDS = ['name', 'roles', 'authorities', 'claims']

export function headersAs(application: Application, given: string | TestUser, others: RequestInit['headers']): Headers {
  if (!application.beans.some(({ name }) => name === TEST_USERS))
    throw new Error(
      "A request can have a user only with the security starter. Install it, or add 'security' to starters.",
    )
  const user = typeof given === 'string' ? { name: given } : given
  const unknown = Object.keys(user).find((field) => !FIELDS.includes(field))
  if (unknown) throw new TypeError(`A test's user has no ${unknown}.${didYouMean(unknown, FIELDS)}`)
  const headers = new Headers(others)
  headers.set(...(application.get(TEST_USERS) as { admit(user: TestUser): [string, string] }).admit(user))
  return headers
}
