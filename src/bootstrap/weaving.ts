import { adviceOf } from '../aspects/advice.js'
import { EffectCheck } from '../aspects/effect-check.js'
import type { Surroundings } from '../aspects/link.js'
import { Weaver } from '../aspects/weaver.js'
import type { LoggerFactory } from '../logging/logger.js'
import type { Configured } from './configure.js'
import type { Plan } from './plan.js'

export function createWeaver(
  { registry, markedClasses }: Pick<Plan, 'registry' | 'markedClasses'>,
  { kernel, isSlice }: Pick<Configured, 'kernel' | 'isSlice'>,
  loggers: LoggerFactory,
  surroundings: Surroundings,
): Weaver {
  const advice = adviceOf(registry.all)
  const check = new EffectCheck({
    advice,
    ruledOut: registry.ruledOut,
    classes: markedClasses,
    isSlice,
    warnOnly: kernel.aop.warnOnly,
    warn: (message) => loggers.getLogger('vernal').warn(message),
  })
  return new Weaver(advice, check, surroundings)
}
