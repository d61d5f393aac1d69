import { type UserDetails, UserDetailsService } from '@vernal/starter-security'
import { type Generated, Kysely, Transactional } from '@vernal/starter-sql'
import { Service } from 'vernal'

export interface Schema {
  account: { username: string; password: string; enabled: boolean }
  orders: {
    id: Generated<number>
    item: string
    paid: boolean
    due: Date | null
    placed: Generated<Date>
    details: string | null
    serial: bigint | null
  }
}

@Service()
export class Accounts extends UserDetailsService {
  constructor(private readonly db: Kysely<Schema>) {
    super()
  }

  async loadUserByUsername(username: string): Promise<UserDetails | undefined> {
    const row = await this.db.selectFrom('account').selectAll().where('username', '=', username).executeTakeFirst()
    return row && { ...row, roles: ['CLERK'] }
  }
}

@Service()
@Transactional()
export class Orders {
  constructor(private readonly db: Kysely<Schema>) {}

  async add(items: string[], placed: Date): Promise<void> {
    for (const item of items) {
      const details = JSON.stringify({ colours: ['red'] })
      const order = { item, paid: true, due: new Date('2024-06-01'), placed, details, serial: 2n ** 60n + 1n }
      await this.db.insertInto('orders').values(order).execute()
    }
  }

  async since(time: Date): Promise<object[]> {
    return this.db.selectFrom('orders').selectAll().where('placed', '>=', time).orderBy('id').execute()
  }
}
