import type { ElementPlan } from '../elements/element-plan.js'

/** Left as it is, `sec:authorize` would show everyone what was meant for a few. */
export function refuseSecurityDialect(plan: ElementPlan): void {
  const attribute = plan.element.attributes.find(({ name }) => /^(sec:|data-sec-)auth/i.test(name))
  if (!attribute) return
  const refuse = plan.compile(attribute, () => {
    throw new Error(`There is no ${attribute.name}. Write th:if="\${authentication?.hasRole('ADMIN')}" or the like`)
  })
  plan.wrappers.unshift(() => refuse)
}
