import type { PageData } from '../contract/page-data.js'
import { code, el, note } from './dom.js'
import { table } from './table.js'
import type { Source } from './view.js'

/** Says how to get the panels whose endpoints are not exposed. */
export function absentPanels(absent: PageData['absent']): Source<PageData['absent']> {
  return {
    load: async () => absent,
    draw: () => [
      el(
        'p',
        {},
        'These panels are absent, because their endpoints are not exposed. Add the ids to ',
        code('management.endpoints.web.exposure.include'),
        ', and keep them from the public.',
      ),
      table(
        [
          { title: 'Panel', cell: ({ title }) => title },
          { title: 'Endpoint', cell: ({ id }) => code(id) },
        ],
        absent,
      ),
      note(
        'Starters bring further panels in the same way, such as those for migrations, caches, scheduledtasks, jobs and mail. An endpoint that is excluded, or whose access is none, stays absent.',
      ),
    ],
  }
}
