import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { emptyFolder } from '../../../test/support/sandbox.js'

export const NEEDS_OPENSSL = {
  skip: spawnSync('openssl', ['version']).status !== 0 && !process.env.CI && 'not installed: openssl',
}

/** A self-signed certificate for 127.0.0.1, in the forms that people have it in. */
export function certificate(name = 'server') {
  const cwd = emptyFolder()
  const openssl = (command) => execFileSync('openssl', command.split(' '), { cwd, stdio: 'pipe' })
  const subject = `-subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`
  openssl(`req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${subject} -keyout key -out cert`)
  return {
    cert: readFileSync(join(cwd, 'cert'), 'utf8'),
    key: readFileSync(join(cwd, 'key'), 'utf8'),
    /** Another certificate, which this one has signed. */
    issue(holder) {
      const request = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${holder} -keyout issued-key`
      openssl(`req -new ${request} -out request`)
      const cert = String(openssl('x509 -req -in request -CA cert -CAkey key -days 2 -set_serial 1'))
      return { cert, key: readFileSync(join(cwd, 'issued-key'), 'utf8') }
    },
    der: () => openssl('x509 -in cert -outform der'),
    encryptedKey: (password) => openssl(`pkey -in key -aes256 -passout pass:${password}`),
    store: (password) => openssl(`pkcs12 -export -in cert -inkey key -passout pass:${password}`),
  }
}
