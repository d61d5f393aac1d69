import { escapeHtml } from '@vernal/starter-web'

/** Markup that is safe to send. Anything else that is put into a template is escaped. */
export class Html {
  constructor(readonly text: string) {}
}

type Content = Html | string | number | false | undefined | readonly Content[]

export function html(markup: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(markup.map((part, index) => part + render(contents[index])).join(''))
}

function render(content: Content): string {
  if (content instanceof Html) return content.text
  if (content === false || content === undefined) return ''
  if (typeof content === 'object') return content.map(render).join('')
  return escapeHtml(content)
}
