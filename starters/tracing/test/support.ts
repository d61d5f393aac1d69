import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { SpanExporter, Tracer } from '@vernal/starter-tracing'
import { Component } from 'vernal'
import { boot } from '../../../test/support/boot.js'
import { eventually } from '../../../test/support/eventually.js'

export const TRACING = '@vernal/starter-tracing'
export const EXPORT = 'management.opentelemetry.tracing.export'
export const TRACE_ID = '4bf92f3577b34da6a3ce929d0e0e4736'
export const PARENT_ID = '00f067aa0ba902b7'
export const TRACEPARENT = `00-${TRACE_ID}-${PARENT_ID}-01`
export const FAILED = 2

export const idsOf = (span) => ({ traceId: span.spanContext().traceId, spanId: span.spanContext().spanId })
export const parentOf = (span) => span.parentSpanContext?.spanId
export const textOf = (spans) =>
  JSON.stringify(spans.map(({ name, attributes, events, status }) => [name, attributes, events, status]))

/** An application that samples everything. `settings` are whole keys. */
export async function start(components = [], { packages = [], settings = {}, ...options } = {}) {
  const all = { 'management.tracing.sampling.probability': 1, [`${EXPORT}.schedule-delay`]: '1ms', ...settings }
  const args = Object.entries(all).flatMap(([key, value]) => (value === undefined ? [] : `--${key}=${value}`))
  const app = await boot(components, { packages: [TRACING, ...packages], args, ...options })
  return { app, tracer: app.get(Tracer) }
}

/** As `start`, with an exporter that keeps the spans. */
export async function traced(components = [], options = {}) {
  const spans = []
  @Component()
  class Keeper extends SpanExporter {
    export(batch, done) {
      spans.push(...batch)
      done({ code: 0 })
    }
    async shutdown() {}
  }
  async function named(name) {
    await eventually(() => spans.some((span) => span.name === name))
    return spans.find((span) => span.name === name)
  }
  return { ...(await start([Keeper, ...components], options)), spans, named }
}

/** A server on loopback that keeps its requests. `answer` may be replaced. */
export async function peer(t, answer = (response) => response.end()) {
  const state = { received: [], answer }
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => Buffer.alloc(0))
    state.received.push({ url: request.url, headers: request.headers, body })
    state.answer(response, request)
  })
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening')
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections())
  await listen(0)
  t.after(stop)
  const { port } = server.address()
  return Object.assign(state, { url: `http://127.0.0.1:${port}`, port, stop, resume: () => listen(port) })
}
