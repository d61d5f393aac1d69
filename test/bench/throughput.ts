// Requests for each second of a server's own CPU, in interleaved rounds on loopback.
import assert from 'node:assert/strict'
import { copyFileSync, mkdirSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'
import autocannon from 'autocannon'
import { assertAgreement, requestFor } from './agreement.js'
import { chosen, count } from './choices.js'
import { inTurn, start } from './servers.js'
import { median, spread } from './statistics.js'

const CONNECTIONS = 32
const SECONDS = { allRoutes: 3, warmUp: 1, round: 0.5, profile: 8 }
const VERNAL_FLAGS = { log: '--server.accesslog.enabled=true', files: '--vernal.web.resources.add-mappings=true' }
const { PROFILE } = process.env

export const posting = (body) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
})

/** Sends a number of requests, since stopping at a time would drop connections that wait for an answer. */
async function send(server, routes, wanted) {
  const requests = await Promise.all(routes.map((route) => requestFor(server, route)))
  const amount = CONNECTIONS * Math.max(routes.length, Math.ceil(wanted / CONNECTIONS))
  // The generator never sleeps. Waking it would cost a server more with each response, the slower that server is.
  let spinning
  const spin = () => {
    spinning = setImmediate(spin)
  }
  spin()
  const [began, before] = [performance.now(), server.cpuSeconds()]
  const load = { url: server.url, requests, amount, connections: CONNECTIONS, pipelining: 1, sampleInt: 10, bailout: 1 }
  const result = await autocannon({ ...load, skipAggregateResult: true })
  const [seconds, cpu] = [(performance.now() - began) / 1000, server.cpuSeconds() - before]
  clearImmediate(spinning)
  assert.equal(result['2xx'], amount, `${server.name} failed requests under load`)
  return { perCpuSecond: amount / cpu, perSecond: amount / seconds, busy: cpu / seconds }
}

/** Gives the requests for each second that the server has reached by the end. */
async function keepBusy(server, routes, seconds) {
  let perSecond = 2000
  for (const end = performance.now() + (seconds - 0.15) * 1000; performance.now() < end; )
    perSecond = (await send(server, routes, perSecond * 0.3)).perSecond
  return perSecond
}

async function measure(servers, route, rounds, offset) {
  const names = Object.keys(servers)
  const rates = {}
  for (const name of names) rates[name] = await keepBusy(servers[name], [route], SECONDS.warmUp)
  const measured = []
  for (let round = 0; round < rounds; round++) {
    const results = {}
    for (const name of inTurn(names, round + offset)) {
      results[name] = await send(servers[name], [route], rates[name] * SECONDS.round)
      rates[name] = results[name].perSecond
    }
    measured.push(results)
  }
  return measured
}

async function profile(server, route, file) {
  const rate = await keepBusy(server, [route], SECONDS.allRoutes)
  await server.signal('SIGUSR2', /profiler started/)
  await send(server, [route], rate * SECONDS.profile)
  const [, written] = await server.signal('SIGUSR2', /profiler wrote (.+)/)
  mkdirSync(PROFILE, { recursive: true })
  copyFileSync(written, file)
  rmSync(written)
  console.log(`Wrote ${file}`)
}

function report(title, names, rounds) {
  console.log(`${title}, medians of ${rounds.length} rounds:`)
  for (const name of names) {
    const of = (key) => median(rounds.map((results) => results[name][key]))
    const ratios = rounds.map((results) => results[name].perCpuSecond / results[names[0]].perCpuSecond)
    const ratio = name === names[0] ? '' : `, ratio ${spread(ratios)}`
    console.log(`  ${name}: ${of('perCpuSecond').toFixed(0)} a CPU second${ratio}, busy ${of('busy').toFixed(2)}`)
  }
}

/**
 * Routes with the same `mode` share a process, which gets the mode as an argument. It serves all of them before any is
 * measured, chosen or not, so that V8 compiles for a whole application. One process may be luckier with its compiler
 * than the next, so each is started several times.
 */
export async function compare({ application, routes, pinned, starts, rounds, assertMore }) {
  const names = chosen('SERVERS', application.servers)
  const keys = chosen('ROUTES', routes)
  const flags = PROFILE ? ['--import', new URL('profiler.js', import.meta.url).href] : []
  for (const mode of new Set(keys.map((key) => routes[key].mode))) {
    const served = Object.values(routes).filter((route) => route.mode === mode)
    const measured = Object.fromEntries(keys.filter((key) => routes[key].mode === mode).map((key) => [key, []]))
    for (let turn = 0; turn < (PROFILE ? 1 : count('STARTS', starts)); turn++) {
      const servers = {}
      for (const name of names) {
        const args = [
          ...flags,
          ...application.servers[name],
          ...(mode ? [name === 'Vernal' ? VERNAL_FLAGS[mode] : mode] : []),
        ]
        servers[name] = { name, ...(await start(args, { pinned })) }
      }
      for (const route of served) await assertAgreement(servers, route)
      await assertMore?.(servers, mode)
      for (const name of names) await keepBusy(servers[name], served, SECONDS.allRoutes)
      for (const [key, results] of Object.entries(measured)) {
        if (!PROFILE) results.push(...(await measure(servers, routes[key], count('ROUNDS', rounds), turn)))
        else
          for (const name of names)
            await profile(servers[name], routes[key], resolve(PROFILE, `${key}-${name.toLowerCase()}.cpuprofile`))
      }
      for (const name of names) await servers[name].stop()
    }
    if (!PROFILE)
      for (const [key, results] of Object.entries(measured)) report(`${routes[key].title} (${key})`, names, results)
  }
}
