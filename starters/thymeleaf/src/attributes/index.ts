import type { Processor } from '../elements/element-plan.js'
import { action } from './action.js'
import { assert } from './assert.js'
import { attr, attrAppend, attrPrepend, classAppend, styleAppend } from './attr.js'
import { caseOf, ifTrue, switchOn, unless } from './conditionals.js'
import { each } from './each.js'
import { errorClass, errors } from './errors.js'
import { field } from './field.js'
import { inline } from './inline.js'
import { include, insert, replace } from './insert.js'
import { method } from './method.js'
import { plainAttribute } from './plain.js'
import { remove } from './remove.js'
import { text, unescapedText } from './text.js'
import { object, withVariables } from './variables.js'

/** Only a selector reads these. */
const marker: Processor = { precedence: 1500, apply: () => undefined }

const PROCESSORS = new Map<string, Processor>(
  Object.entries({
    insert,
    replace,
    include,
    each,
    switch: switchOn,
    case: caseOf,
    if: ifTrue,
    unless,
    object,
    with: withVariables,
    attr,
    attrprepend: attrPrepend,
    attrappend: attrAppend,
    method,
    action,
    inline,
    classappend: classAppend,
    styleappend: styleAppend,
    text,
    utext: unescapedText,
    fragment: marker,
    ref: marker,
    assert,
    remove,
    field,
    errors,
    errorclass: errorClass,
  }),
)

/** Any other name sets the attribute of that name. */
export function processorFor(name: string): Processor {
  return PROCESSORS.get(name.toLowerCase()) ?? plainAttribute
}
