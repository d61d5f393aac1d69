import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Mailbox, MailSender } from '@vernal/starter-mail'
import { assertHas, warnings } from '../../../test/support/boot.js'
import { bootMail } from './support.js'

const files = {
  'resources/messages.properties': 'hello=Hello, {0}',
  'resources/messages_de.properties': 'hello=Grüß dich, {0}',
  'resources/templates/thymeleaf.html': `<a th:href="@{/users/{n}(n=\${name},a=1)}" th:text="#{hello(\${name})}"></a>`,
  'resources/templates/nunjucks.njk': `<a href="{{ url('/users/{n}', n=name, a=1) }}">{{ msg('hello', name) }}</a>`,
  'resources/templates/careless.html': '<a href="/account" th:text="#{missing}"></a>',
  'resources/templates/braces.html': `<p th:text="\${{1000}}"></p>`,
  'resources/templates/note.txt.njk': '{{ name }}',
  'resources/templates/form.njk': `{{ fieldValue('a', 'b') }}`,
}
const WELCOME = { to: 'ada@example.com', subject: { code: 'hello', args: ['<A>'] }, model: { name: '<A>' } }

async function start(settings = { 'base-url': 'https://example.com/shop/' }, args = []) {
  const packages = ['@vernal/starter-web', '@vernal/starter-thymeleaf', '@vernal/starter-views', 'nunjucks']
  const application = await bootMail({ 'mailbox.enabled': true, ...settings }, { files, packages, args })
  return async (message) => {
    await application.get(MailSender).send({ ...WELCOME, ...message })
    return application.get(Mailbox).messages.at(-1)
  }
}

for (const args of [[], ['--vernal.main.web-application-type=none']])
  test(`a template is in the recipient's language, with whole links ${args}`, async () => {
    const send = await start(undefined, args)
    for (const template of ['thymeleaf', 'nunjucks']) {
      const { subject, html } = await send({ template, locale: 'de_AT' })
      assert.equal(subject, 'Grüß dich, <A>')
      assert.equal(html, '<a href="https://example.com/shop/users/%3CA%3E?a=1">Grüß dich, &lt;A&gt;</a>')
      assertHas((await send({ template })).html, 'Hello, &lt;A&gt;')
    }
    assert.deepEqual(warnings(), [])
  })

test("the default language is the application's", async () => {
  const send = await start(undefined, ['--vernal.web.locale=de'])
  assertHas((await send({ template: 'thymeleaf' })).html, 'Grüß dich')
})

test('what cannot be rendered is refused, and what looks wrong is logged', async () => {
  const send = await start({})
  for (const [change, message] of [
    [{ template: 'thymeleaf' }, /vernal.mail.base-url/],
    [{ template: 'nunjucks' }, /vernal.mail.base-url/],
    [{ template: 'absent' }, /No template is called "absent".*absent.html.*absent.njk/],
    [{ template: '../../config/application.yml' }, /No template is called/],
    [{ template: 'note.txt' }, /text\/plain, not HTML/],
    [{ template: 'braces' }, /no formatters/],
    [{ template: 'form' }, /need a request/],
    [{ template: 'careless', locale: '../x' }, /not a language tag/],
    [{ text: '', subject: { code: 'missing' } }, /No message bundle has/],
  ])
    await assert.rejects(send(change), { name: 'MailError', message })
  await send({ template: 'careless' })
  assertHas(warnings().join('\n'), '??missing_en??', 'relative link')
})
