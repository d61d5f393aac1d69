import { AuthenticationManager, JwtEncoder, PasswordEncoder } from '@vernal/starter-security'
import { DuplicateKeyError } from '@vernal/starter-sql'
import {
  PostMapping,
  RequestBody,
  RequestContext,
  ResponseStatus,
  ResponseStatusException,
  RestController,
} from '@vernal/starter-web'
import { Accounts } from './accounts.js'

export interface Login {
  /** @pattern ^[a-z0-9-]{2,30}$ */
  username: string
  /** @minLength 10 @maxLength 200 */
  password: string
}

export interface Token {
  token: string
}

@RestController()
export class AccountController {
  constructor(
    private readonly accounts: Accounts,
    private readonly passwords: PasswordEncoder,
    private readonly logins: AuthenticationManager,
    private readonly tokens: JwtEncoder,
  ) {}

  /** Creates an account. */
  @PostMapping('/accounts')
  @ResponseStatus(204)
  async signUp(@RequestBody() { username, password }: Login): Promise<void> {
    try {
      await this.accounts.save({ username, passwordHash: await this.passwords.encode(password) })
    } catch (error) {
      throw error instanceof DuplicateKeyError ? new ResponseStatusException(409, 'That name is taken.') : error
    }
  }

  /** Gives a bearer token for a password. */
  @PostMapping('/tokens')
  async signIn(@RequestBody() { username, password }: Login, context: RequestContext): Promise<Token> {
    const user = await this.logins.authenticate(username, password, context)
    if (!user) throw new ResponseStatusException(401, 'The username or password is wrong.')
    return { token: await this.tokens.encode({ sub: user.name }) }
  }
}
