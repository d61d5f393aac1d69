import { MailError } from './mail-error.js'
import type { MailAddress } from './mail-sender.js'

export interface NamedAddress {
  readonly name: string
  readonly address: string
}

const ATOM = /[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+/u.source
const LABEL = /[\p{L}\p{M}\p{N}_-]+/u.source
const ADDRESS = new RegExp(`^${ATOM}(\\.${ATOM})*@${LABEL}(\\.${LABEL})*$`, 'u')
const LONGEST = 254

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')
}

/** Some servers decode `=?…?=` in an address, which would make it another. */
function isAddress(text: string): boolean {
  return text.length <= LONGEST && ADDRESS.test(text) && !text.includes('=?')
}

/** nodemailer reads a string as a list, so it is only ever given objects. */
export function addressesOf(field: string, given: MailAddress | readonly MailAddress[] | undefined): NamedAddress[] {
  return [given ?? []].flat().map((each) => {
    const { name, address } = typeof each === 'string' ? { name: '', address: each } : Object(each)
    if (typeof address !== 'string' || !isAddress(address.trim())) {
      const shown = typeof address === 'string' ? JSON.stringify(address.slice(0, LONGEST)) : 'a value'
      throw new MailError(
        `"${field}" has ${shown}, which is not one mail address. Give several as an array, and a name as { name, address }.`,
      )
    }
    if (typeof (name ?? '') !== 'string' || name?.length > LONGEST)
      throw new MailError(`A name in "${field}" must be text of up to ${LONGEST} characters.`)
    return { name: oneLine(name ?? ''), address: address.trim() }
  })
}

/** Reads a setting, which unlike a user's text may be `Name <address>`. */
export function readSender(text: string): NamedAddress | undefined {
  const [, quoted, plain, address = text.trim()] = /^\s*(?:"(.*)"\s*|([^<>]*))<([^<>]*)>\s*$/.exec(text) ?? []
  return isAddress(address) ? { name: quoted ?? plain?.trim() ?? '', address } : undefined
}
