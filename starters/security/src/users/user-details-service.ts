import { ExtensionPoint } from 'vernal'

/** A user who may sign in with a password. */
export interface UserDetails {
  readonly username: string
  /** As the `PasswordEncoder` has encoded it. */
  readonly password: string
  readonly roles?: readonly string[]
  readonly authorities?: readonly string[]
  /** With `false`, they cannot sign in. Nor with any other value that does not plainly mean `true`. */
  readonly enabled?: boolean
}

/** Finds users for form login and HTTP Basic. Defining one replaces the user of `vernal.security.user`. */
export abstract class UserDetailsService extends ExtensionPoint {
  /** Nothing, if there is no such user. May be async. */
  abstract loadUserByUsername(username: string): UserDetails | undefined | Promise<UserDetails | undefined>
}
