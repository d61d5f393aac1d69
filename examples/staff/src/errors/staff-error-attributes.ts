import { DefaultErrorAttributes, type RequestContext, type RequestFailure } from '@vernal/starter-web'
import { Component } from 'vernal'
import { StaffProperties } from '../staff-properties.js'

/** Adds to every error's JSON, and to the model of its page. The default bean steps aside for this one. */
@Component()
export class StaffErrorAttributes extends DefaultErrorAttributes {
  constructor(private readonly properties: StaffProperties) {
    super()
  }

  override getErrorAttributes(context: RequestContext, failure: RequestFailure): Record<string, unknown> {
    return {
      ...super.getErrorAttributes(context, failure),
      employeeId: context.attributes.get('employeeId'),
      support: this.properties.supportEmail,
    }
  }
}
