import { Authentication, SecurityAutoConfiguration } from '@vernal/starter-security'
import type { RequestContext } from '@vernal/starter-web'
import { Component, ConditionalOnBean } from 'vernal'
import type { Visitor } from '../runtime/scope.js'
import { Visitors } from '../view/visitors.js'

@Component()
@ConditionalOnBean(SecurityAutoConfiguration)
export class SecuredVisitors extends Visitors {
  /** The attribute is there, even for a stranger, once the security starter has asked who it is. */
  of(context: RequestContext): Visitor {
    return { isIdentified: context.attributes.has('authentication'), user: Authentication.of(context) }
  }
}
