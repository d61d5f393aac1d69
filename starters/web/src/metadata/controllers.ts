import type { Class } from 'vernal'
import { Component } from 'vernal'
import { Annotation, type Member } from './annotations.js'
import { notePlace } from './member-places.js'

/** An HTTP method that a handler can be mapped to. */
export type HttpMethod = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS'

export type OneOrMany<T> = T | readonly T[]

/** What a request must be like for a handler to take it. */
export interface MappingOptions {
  /** Path patterns. They may have `${key:default}` placeholders. */
  readonly path?: OneOrMany<string>
  /** All methods by default. */
  readonly method?: OneOrMany<HttpMethod>
  /** The Content-Types that it takes, such as `application/json`, `text/*` or `!text/plain`. */
  readonly consumes?: OneOrMany<string>
  /** The types that it can answer with. One of them must be acceptable to the client. */
  readonly produces?: OneOrMany<string>
  /** Query or form parameters, all of which must hold: `name`, `!name`, `name=value` or `name!=value`. */
  readonly params?: OneOrMany<string>
  /** Headers, written as `params` are. */
  readonly headers?: OneOrMany<string>
  /** The API version that it serves, such as `1.2`, or `1.2+` for the later ones too. See `vernal.mvc.apiversion`. */
  readonly version?: string
}

/** Maps requests to a handler: by a path, by options, or by both. */
export interface MappingDecorator<Options, Result> {
  (path?: OneOrMany<string>, options?: Options): Result
  (options: Options): Result
}

export const controllers = new Annotation<{ path: OneOrMany<string> | undefined }>()
export const mappings = new Annotation<readonly MappingOptions[]>()
export const responseBodies = new Annotation<true>()
export const responseStatuses = new Annotation<{ status: number; reason: string | undefined }>()

export function listOf<T>(value: OneOrMany<T> | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value as T]
}

/** Applies `@Component()` along with other decorators. */
export function asComponent(...decorators: ClassDecorator[]): ClassDecorator {
  return (...applied: unknown[]) => {
    for (const decorator of [Component(), ...decorators]) Reflect.apply(decorator, undefined, applied)
  }
}

/** A bean whose mapped methods answer requests with views. `path` goes before each of their paths. */
export function Controller(path?: OneOrMany<string>): ClassDecorator {
  return asComponent(controllers.decorator({ path }))
}

/** A `@Controller` whose methods return the response body. */
export function RestController(path?: OneOrMany<string>): ClassDecorator {
  return asComponent(controllers.decorator({ path }), responseBodies.decorator(true))
}

/** Makes the return value of a method, or of all in a class, the response body and not a view name. */
export function ResponseBody(): ClassDecorator & MethodDecorator {
  return responseBodies.decorator(true)
}

/** Sets the status of a handler's responses, or of an error class. With a reason, the response is an error page. */
export function ResponseStatus(status: number, reason?: string): ClassDecorator & MethodDecorator {
  return responseStatuses.decorator({ status, reason })
}

function mapping(method?: HttpMethod): MappingDecorator<MappingOptions, ClassDecorator & MethodDecorator> {
  return (first?: OneOrMany<string> | MappingOptions, second?: MappingOptions) => {
    const isPath = typeof first === 'string' || Array.isArray(first)
    const options: MappingOptions = {
      ...(isPath ? { path: first } : (first as MappingOptions)),
      ...second,
      ...(method && { method }),
    }
    return (target: object, member?: Member) => {
      notePlace(target, member)
      mappings.set(target, member, [options, ...(mappings.own(target, member) ?? [])])
    }
  }
}

type VerbMapping = MappingDecorator<Omit<MappingOptions, 'method'>, MethodDecorator>

/** Maps requests to a method. On a class, it applies to all of the class's mappings. */
export const RequestMapping: MappingDecorator<MappingOptions, ClassDecorator & MethodDecorator> = mapping()
/** Maps GET requests, and with them HEAD. */
export const GetMapping: VerbMapping = mapping('GET')
/** Maps POST requests. */
export const PostMapping: VerbMapping = mapping('POST')
/** Maps PUT requests. */
export const PutMapping: VerbMapping = mapping('PUT')
/** Maps PATCH requests. */
export const PatchMapping: VerbMapping = mapping('PATCH')
/** Maps DELETE requests. */
export const DeleteMapping: VerbMapping = mapping('DELETE')

/** Whether a class has `@Controller` or `@RestController`, or extends one that does. */
export function isController(type: Class): boolean {
  return controllers.find(type) !== undefined
}
