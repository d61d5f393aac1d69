// Variables that narrow `service`, `http` and `startup`:
//   ROUTES=json,page        these routes, or for `startup` these applications (service, web)
//   SERVERS=fastify,vernal  these servers
//   STARTS=1 ROUNDS=3       how often each server is started, and how many rounds follow each start
//   PROFILE=folder          in place of the rounds, write a V8 CPU profile of each route on each server
import assert from 'node:assert/strict'

/** The keys of `all` that a variable lists, or all of them if it is not set. */
export function chosen(variable, all) {
  const keys = Object.keys(all)
  const wanted = process.env[variable]?.toLowerCase().split(',')
  if (!wanted) return keys
  const found = keys.filter((key) => wanted.includes(key.toLowerCase()))
  assert.equal(found.length, wanted.length, `${variable} takes some of ${keys.join(',')}`)
  return found
}

export function count(variable, usual) {
  const value = Number(process.env[variable] ?? usual)
  assert.ok(Number.isInteger(value) && value > 0, `${variable} takes a whole number above 0`)
  return value
}
