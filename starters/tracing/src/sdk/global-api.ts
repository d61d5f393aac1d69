import { createRequire } from 'node:module'
import { join } from 'node:path'
import {
  type Context,
  type ContextManager,
  context,
  ProxyTracer,
  propagation,
  ROOT_CONTEXT,
  type TextMapPropagator,
  type TracerProvider,
  trace,
} from '@opentelemetry/api'
import { scopes } from './scopes.js'

const running = new Set<TracerProvider>()
let isOurs: boolean | undefined

/** Outside any span, the application is known only if there is just one. */
function currentOwner(): TracerProvider | undefined {
  return scopes.getStore()?.owner ?? (running.size === 1 ? running.values().next().value : undefined)
}

const contextManager: ContextManager = {
  active: () => scopes.getStore()?.context ?? ROOT_CONTEXT,
  with: (context, work, self, ...args) =>
    scopes.run({ owner: currentOwner(), context }, () => work.apply(self as never, args)),
  bind<T>(context: Context, target: T): T {
    if (typeof target !== 'function') return target
    const scope = { owner: currentOwner(), context }
    return new Proxy(target, { apply: (work, self, args) => scopes.run(scope, () => Reflect.apply(work, self, args)) })
  },
  enable: () => contextManager,
  disable: () => contextManager,
}

/** A library keeps its tracer for good, so the application is looked for at each span. */
const provider: TracerProvider = {
  getTracer(name, version, options) {
    const silent = new ProxyTracer({ getDelegateTracer: () => undefined }, name)
    return new Proxy(silent, {
      get(_target, member): unknown {
        if (member !== 'startSpan' && member !== 'startActiveSpan') return Reflect.get(silent, member)
        return (...args: unknown[]): unknown => {
          const tracer = currentOwner()?.getTracer(name, version, options) ?? silent
          return Reflect.apply(tracer[member], tracer, args)
        }
      },
    })
  },
}

/** Lets libraries that use OpenTelemetry's API add spans. Gives false if another SDK has that API, and leaves it so. */
export function joinGlobalApi(owner: TracerProvider, propagator: TextMapPropagator): boolean {
  running.add(owner)
  isOurs ??= register(propagator)
  return isOurs
}

export function leaveGlobalApi(owner: TracerProvider): void {
  running.delete(owner)
  if (running.size === 0) scopes.disable()
}

/** A copy of the API ignores, without a word, what an older copy has registered. */
export function isApiOutOfReach(root: string): boolean {
  let theirs: { readonly context: typeof context }
  try {
    theirs = createRequire(join(root, 'package.json'))('@opentelemetry/api')
  } catch {
    return false
  }
  const probe = ROOT_CONTEXT.setValue(Symbol('probe'), true)
  return theirs.context !== context && contextManager.with(probe, () => theirs.context.active()) !== probe
}

function register(propagator: TextMapPropagator): boolean {
  if (!context.setGlobalContextManager(contextManager)) return false
  if (!trace.setGlobalTracerProvider(provider)) {
    context.disable()
    return false
  }
  propagation.setGlobalPropagator(propagator)
  return true
}
