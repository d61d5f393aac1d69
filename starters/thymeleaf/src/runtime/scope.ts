import type { Node } from '../markup/nodes.js'
import type { InlineMode } from '../values/printers.js'

/** What the form attributes and `#fields` need to know about bound objects. */
export interface FormState {
  /** What `th:action` adds to a form that posts to this site. */
  readonly hiddenFields?: ReadonlyMap<string, () => string>
  /** A field's text: what was typed if that was rejected, or else its value, or the given one, in its format. */
  textOf(objectName: string, field: string, value?: unknown): string
  errorsOf(
    objectName: string,
  ): readonly { readonly field: string | undefined; readonly message: string; readonly bindingFailure?: boolean }[]
}

/** What templates need of the security starter's `Authentication`. */
export interface User {
  readonly name: string
  readonly authorities: readonly string[]
  readonly claims: Readonly<Record<string, unknown>> | undefined
}

/** Whom a page is for. */
export interface Visitor {
  /** Not so on the error page of a request that failed before anyone asked who made it. */
  readonly isIdentified: boolean
  /** Nothing for a stranger. */
  readonly user: User | undefined
}

/** What differs from one rendering to the next, apart from the variables. */
export interface RenderOptions {
  /** A language tag; `en` by default. */
  readonly locale?: string
  /** Goes before each link that starts with a slash. */
  readonly contextPath?: string
  /** Changes the path of such a link first, as to give a static file its version. */
  rewritePath?(path: string): string
  /** Prints a value for `${{…}}` and form fields. */
  format?(value: unknown): string
  readonly forms?: FormState
  /** @internal */
  readonly visitor?: Visitor
}

/** Some nodes of a template, which can be rendered. */
export interface Piece {
  readonly template: string
  readonly nodes: readonly Node[]
  /** The parameters that its `th:fragment` declares, or nothing if it has none. */
  readonly signature: readonly string[] | undefined
  /** Whether an element around its nodes has `sec:authorize`. */
  readonly isUnderGuard: boolean
  /** `th:include` takes only what is inside the selected elements. */
  renderer(inline: InlineMode, onlyContent: boolean): Render
}

/** What a rendering needs of the engine above it. */
export interface TemplateLookup {
  readonly inline: InlineMode
  /** A whole template or a part of it, or nothing if there is no such template or part. */
  piece(name: string, selector: string | undefined): Piece | undefined
}

/** What an engine's options say about all of its renderings. */
export interface EngineSettings {
  readonly strictPathVariables: boolean
  readonly escapeSandboxedSrcdoc: boolean
  bean(name: string): unknown
}

/** One call of `render`. */
export interface Rendering {
  readonly settings: EngineSettings
  readonly options: RenderOptions
  readonly locale: string
  readonly templates: TemplateLookup
  readonly variables: Readonly<Record<string, unknown>>
  readonly templateName: string
  /** The utility objects that have been used, which may have state, as `#ids` does. */
  readonly objects: Map<string, unknown>
  message(code: string, args: readonly unknown[]): string | undefined
}

/** A compiled expression, and a compiled part of a page. */
export type Evaluate = (scope: Scope) => unknown
export type Render = (scope: Scope) => string

/** Outside a request these are empty, so that one template can serve as a page and as a mail. */
const WEB_VARIABLES: ReadonlySet<string | symbol> = new Set(['param', 'session', 'application'])
const NO_ENTRIES = Object.freeze({})

/** The variables at one point of a template: a chain of local ones, and then the model. Symbols hold the engine's own. */
export class Scope {
  // Only declared: fields of the class would be set twice, and a scope is made for each row.
  declare readonly rendering: Rendering
  declare private readonly parent: Scope | undefined
  /** The innermost variable, which generated code reads directly. */
  declare readonly name: string | symbol | undefined
  declare readonly value: unknown

  constructor(rendering: Rendering, parent?: Scope, name?: string | symbol, value?: unknown) {
    this.rendering = rendering
    this.parent = parent
    this.name = name
    this.value = value
  }

  with(name: string | symbol, value: unknown): Scope {
    return new Scope(this.rendering, this, name, value)
  }

  get(name: string | symbol): unknown {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) if (scope.name === name) return scope.value
    const { variables } = this.rendering
    if (Object.hasOwn(variables, name)) return variables[name as string]
    return WEB_VARIABLES.has(name) ? NO_ENTRIES : undefined
  }

  get names(): string[] {
    const outer = this.parent?.names ?? Object.keys(this.rendering.variables)
    return typeof this.name === 'string' ? [...new Set([...outer, this.name])] : outer
  }
}

/** What `th:object` has selected, and the model path that it came from, such as `order.address`. */
export interface Selection {
  readonly value: unknown
  readonly path: string | undefined
}

export const SELECTION: unique symbol = Symbol('selection')
/** The names of the templates whose fragments are being inserted, outermost first. */
export const TEMPLATE_STACK: unique symbol = Symbol('templates')

export function selectionOf(scope: Scope): Selection | undefined {
  return scope.get(SELECTION) as Selection | undefined
}

export function templateStackOf(scope: Scope): readonly string[] {
  return (scope.get(TEMPLATE_STACK) as string[] | undefined) ?? [scope.rendering.templateName]
}
