import { UserDetailsService } from '@vernal/starter-security'
import { Component } from 'vernal'
import { BROWSER, serve } from '../../web/test/serve.js'

@Component()
export class Users extends UserDetailsService {
  known = {
    ada: { password: '{noop}ada:pässword', roles: ['ADMIN'] },
    bob: { password: '{noop}bobs-password', authorities: ['reports'] },
  }
  loadUserByUsername(username) {
    return Object.hasOwn(this.known, username) ? { username, ...this.known[username] } : undefined
  }
}

export const basic = (name, password) => ({
  authorization: `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`,
})
export const ADA = basic('ada', 'ada:pässword')
export const BOB = basic('bob', 'bobs-password')

export function secured(components = [], { packages = [], ...options } = {}) {
  return serve(components, { ...options, packages: ['@vernal/starter-security', ...packages] })
}

export const tokenIn = ({ text }) => /name="_csrf" value="([^"]+)"/.exec(text)?.[1]

/** A client that asks for pages, and keeps its session cookie. */
export function visitor(http, loginPage = '/login') {
  async function visit(path, { headers, ...options } = {}) {
    const response = await http(path, { ...options, headers: { ...BROWSER, cookie: visit.cookie, ...headers } })
    visit.cookie = response.headers['set-cookie']?.[0].split(';')[0] ?? visit.cookie
    return response
  }
  visit.cookie = ''
  visit.signIn = async (username, password) =>
    visit(loginPage, { form: `${new URLSearchParams({ username, password, _csrf: tokenIn(await visit(loginPage)) })}` })
  return visit
}
