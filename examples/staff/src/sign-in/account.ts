import { createHash, timingSafeEqual } from 'node:crypto'
import { Service } from 'vernal'
import { StaffProperties } from '../staff-properties.js'

/** The one demo account. A real application would keep salted password hashes, and limit attempts. */
@Service()
export class Account {
  constructor(private readonly properties: StaffProperties) {}

  accepts(username: string, password: string): boolean {
    // Digests have one length, so the time taken says nothing about the password.
    const isRightPassword = timingSafeEqual(digest(password), digest(this.properties.password))
    return isRightPassword && username === this.properties.username
  }
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest()
}
