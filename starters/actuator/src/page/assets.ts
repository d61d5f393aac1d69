export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --soft: #5c6470; --line: #e1e4e8; --yes: #17692f; --no: #a3341f; --link: #1557b0;
  font: 15px/1.5 system-ui, sans-serif; scroll-padding-top: 7rem }
@media (prefers-color-scheme: dark) {
  :root { --page: #15181c; --soft: #a0a8b4; --line: #30363d; --yes: #6fd08c; --no: #ff9c85; --link: #8ab8ff }
}
* { box-sizing: border-box }
[hidden] { display: none !important }
body { max-width: 68rem; margin: 0 auto; padding: 0 1rem 4rem; background: var(--page); overflow-wrap: anywhere }
h1 { margin: 1.5rem 0 0; font-size: 1.6rem }
h2 { margin: 2rem 0 .5rem; font-size: 1.2rem }
h3 { margin: 0; font: 600 .9rem/1.6 ui-monospace, monospace }
p { margin: 0 }
a { color: var(--link) }
code { font: .85rem ui-monospace, monospace; white-space: pre-wrap }
.soft { color: var(--soft); font-size: .9rem }
.bar { position: sticky; top: 0; display: flex; flex-wrap: wrap; align-items: center; gap: .5rem 1.25rem; padding: .75rem 0;
  background: var(--page); border-bottom: 1px solid var(--line) }
.bar input { flex: 1 1 16rem; padding: .5rem .75rem; font: inherit; font-size: 16px; border: 1px solid var(--soft); border-radius: 6px }
nav { display: flex; flex-wrap: wrap; gap: 0 1rem }
ul { margin: .5rem 0 0; padding: 0; list-style: none }
li { display: grid; grid-template-columns: 2fr 3fr; gap: .2rem 1.5rem; padding: .6rem 0; border-top: 1px solid var(--line) }
.yes { color: var(--yes); font-weight: 600 }
.no { color: var(--no); font-weight: 600 }
@media (max-width: 44rem) { li { grid-template-columns: 1fr } }
`

/** Shows the rows that have every word of the search. The page is complete without it. */
export const SCRIPT = `
const search = document.querySelector('input')
const sections = [...document.querySelectorAll('section')].map((section) => ({
  rows: [...section.querySelectorAll('li')].map((row) => ({ row, text: row.innerText.toLowerCase() })),
  count: document.querySelector('nav a[href="#' + section.id + '"] span'),
  empty: section.querySelector('.empty'),
}))
function filter() {
  const words = search.value.toLowerCase().split(/\\s+/)
  for (const { rows, count, empty } of sections) {
    for (const { row, text } of rows) row.hidden = !words.every((word) => text.includes(word))
    const shown = rows.filter(({ row }) => !row.hidden).length
    count.textContent = shown
    empty.hidden = shown > 0 || rows.length === 0
  }
}
search.addEventListener('input', filter)
search.hidden = false
filter()
`
