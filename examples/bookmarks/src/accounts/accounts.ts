import { Column, CrudRepository, Entity, PrimaryGeneratedColumn } from '@vernal/starter-orm'
import { type UserDetails, UserDetailsService } from '@vernal/starter-security'
import { Repository, Service } from 'vernal'

@Entity()
export class Account {
  @PrimaryGeneratedColumn() id!: number
  @Column({ unique: true }) username!: string
  @Column() passwordHash!: string
}

@Repository()
export abstract class Accounts extends CrudRepository<Account> {
  abstract findByUsername(username: string): Promise<Account | null>
}

/** Tells the security starter who may sign in. */
@Service()
export class AccountLogins extends UserDetailsService {
  constructor(private readonly accounts: Accounts) {
    super()
  }

  async loadUserByUsername(username: string): Promise<UserDetails | undefined> {
    const account = await this.accounts.findByUsername(username)
    return account ? { username: account.username, password: account.passwordHash } : undefined
  }
}
