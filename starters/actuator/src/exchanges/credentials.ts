import { unescape as decode } from 'node:querystring'
import { MASK } from '../endpoint/visibility.js'

const CREDENTIAL =
  /auth(?!or(s|id|name)?$)|cookie|token|secret|key|pass|pwd|session|credential|signature|[cx]srf|jwt|assertion|^(code|sig|sid|otp|pin)$/

function isCredential(name: string): boolean {
  return CREDENTIAL.test(name.toLowerCase().replace(/[-_]/g, ''))
}

/** Masks the parameters whose names suggest a credential, in a URL or in a header that holds one. */
export function maskParameters(text: string): string {
  return text.replace(
    /([?&#;])([^?&#;=\s]+)=([^?&#;\s]*)/g,
    (whole, separator: string, name: string, value: string) => {
      // A value may be a URL itself, as after a redirect to a login page.
      const inner = decode(value)
      const holdsOne =
        inner !== value && [...inner.matchAll(/[?&#]([^?&#=]+)=/g)].some(([, each = '']) => isCredential(each))
      return isCredential(decode(name)) || holdsOne ? `${separator}${name}=${MASK}` : whole
    },
  )
}

export function maskHeader(name: string, value: string): string {
  return isCredential(name) ? MASK : maskParameters(value)
}
