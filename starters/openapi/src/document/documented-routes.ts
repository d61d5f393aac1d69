import { ErrorController, type RouteDescription, RouterFunction } from '@vernal/starter-web'
import type { Application, BeanInfo, Class } from 'vernal'
import { notesOn } from '../decorators.js'
import type { RouteDetails } from '../web-shapes.js'

export type DocumentedRoute = RouteDescription & RouteDetails

/** The routes of the application's API, by path: those of controllers, router functions and beans named like a path. */
export function documentedRoutes(routes: readonly RouteDescription[], application: Application): DocumentedRoute[] {
  const beans = application.beans.filter(({ source }) => !source.startsWith('@vernal/'))
  const functions = new Set(
    beans
      .filter(({ type }) => isA(type, RouterFunction))
      .flatMap(({ name }) => application.get(RouterFunction, name).getMappings())
      .map(({ handler }) => handler),
  )
  const isOwn = ({ handler, pattern }: RouteDescription): boolean =>
    handler.beanType
      ? beans.some(({ type }) => type === handler.beanType) && !isA(handler.beanType, ErrorController)
      : functions.has(handler) || beans.some(({ name }) => name === pattern)

  return routes
    .filter((route) => !route.isFallback && isOwn(route) && !notesOn(route.handler).some(({ isHidden }) => isHidden))
    .map((route) => ({ ...route, ...route.describe() }))
    .filter(({ answersWith, handler }) => answersWith !== 'view' || notesOn(handler).some(({ operation }) => operation))
    .sort((a, b) => a.pattern.localeCompare(b.pattern, 'en'))
}

function isA(type: BeanInfo['type'], base: Class): boolean {
  return typeof type === 'function' && (type === base || type.prototype instanceof base)
}
