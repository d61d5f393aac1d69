import { Code, js, shallow } from '../code/code.js'
import type { Attribute, Element, Node } from '../markup/nodes.js'
import { type Compile, type Context, compiledAt, expressionAt } from './context.js'
import { unescapedIn } from './inline-text.js'
import { join, type Part } from './parts.js'

/** An attribute's escaped value, or nothing if the attribute is absent. */
export type AttributeValue = string | undefined
/** Attributes by name, for a processor that learns the names only while rendering. */
export type Attributes = Map<string, AttributeValue>

/** `change` gives code for the new value, which evaluates the current one first. `changeAll` alters a map of them all. */
export type AttributeChange =
  | { readonly name: string; readonly from: Attribute; change(current: Code): Code }
  | { readonly name?: undefined; changeAll(attributes: Code): Code }

/** How one element will be rendered. Its `th:` attributes each add to this, in the order of their precedence. */
export class ElementPlan {
  readonly element: Element
  /** For the element's own attributes. */
  readonly context: Context
  /** For its content, which `th:inline` may change. */
  bodyContext: Context
  /** Each decides whether, how often and in which scope the rest is rendered. The first is outermost. */
  readonly wrappers: ((inner: Code) => Code)[] = []
  readonly attributeChanges: AttributeChange[] = []
  /** Each gets the content so far, and gives the new. */
  readonly bodyChanges: ((body: Code) => Part)[] = []
  /** What follows the element, such as a form field's hidden marker. */
  readonly after: Part[] = []
  /** Gives `all`, `tag`, `body`, `all-but-first` or `none`. */
  removal: Code | undefined
  /** The white space before the element, which `th:each` repeats. */
  readonly indent: string

  /** Compiles other nodes, for a processor whose value is a template itself. */
  readonly compileNodes: (nodes: readonly Node[], context: Context) => Part[]

  constructor(element: Element, context: Context, indent: string, compileNodes: ElementPlan['compileNodes']) {
    this.compileNodes = compileNodes
    this.element = element
    this.context = context
    this.bodyContext = context
    this.indent = indent
  }

  get tagName(): string {
    return this.element.name.toLowerCase()
  }

  textOf({ value = '' }: Attribute): string {
    return unescapedIn(this.context.isTextual ? this.context.inline : 'html', value).trim()
  }

  /** The attribute's value as a standard expression. An empty one is null. */
  expression(attribute: Attribute): Code {
    const text = this.textOf(attribute)
    return text === '' ? js`null` : expressionAt(this.context, text, attribute.offset)
  }

  /** The attribute's value in a syntax of its own. */
  compile(attribute: Attribute, compile: Compile): Code {
    return compiledAt(this.context, this.textOf(attribute), attribute.offset, compile)
  }

  /** The content, once the attributes have changed what was written. */
  changedBody(written: Part[]): Part[] {
    return this.bodyChanges.reduce((body, change) => [change(shallow(join(body)))], written)
  }

  setAttribute(name: string, from: Attribute, change: (current: Code) => Code): void {
    this.attributeChanges.push({ name, from, change })
  }
}

/** One `th:` attribute. To add one, write a file like those in attributes/, and list it in their index. */
export interface Processor {
  /** Lower goes first. The numbers are Thymeleaf's. */
  readonly precedence: number
  /** `name` is the attribute's without its prefix. */
  apply(plan: ElementPlan, attribute: Attribute, name: string): void
}
