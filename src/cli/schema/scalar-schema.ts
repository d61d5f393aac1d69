import type { PropertyOptions } from '../../config/binding/decorators.js'
import { FALSE_WORDS, TRUE_WORDS } from '../../config/binding/plain-values.js'
import { NUMBER, type Scalar } from '../../config/binding/scalars.js'
import { idOf } from '../../config/key.js'

export type JsonSchema = Record<string, unknown>

/** Whatever its type, a value may be a placeholder, or be left empty. */
export const OPEN_VALUE: JsonSchema = { type: ['string', 'null'], pattern: '\\$\\{|^\\s*$' }

/** JSON Schema patterns have no flag for ignoring case. */
function anyCase(word: string, between: string = ''): string {
  const characters = Array.from(word, (character) => {
    const [lower, upper] = [character.toLowerCase(), character.toUpperCase()]
    return lower === upper ? character.replace(/[\\^$.*+?()[\]{}|/]/, '\\$&') : `[${lower}${upper}]`
  })
  return between + characters.join(between) + between
}

/** A pattern for a name in any of its spellings. */
function relaxed(name: string): string {
  return anyCase(idOf(name), '[-_]*')
}

function text(pattern: string): JsonSchema {
  return { type: 'string', pattern: `^\\s*(${pattern})\\s*$` }
}

/** The forms of one value. It errs towards accepting, since a false alarm in an editor is worse than a late report. */
export function scalarForms(
  { name, choices, spellings = [], isWhole, limits, options = [] }: Scalar,
  { format, min = limits?.minimum, max = limits?.maximum }: PropertyOptions,
): JsonSchema[] {
  switch (name) {
    case 'number': {
      const minimum = typeof min === 'number' ? min : format === 'port' || format === 'nat' ? 0 : undefined
      const maximum = typeof max === 'number' ? max : format === 'port' ? 65535 : undefined
      return [{ type: format || isWhole ? 'integer' : 'number', minimum, maximum }, text(NUMBER.source.slice(1, -1))]
    }
    case 'union':
      return options.flatMap((option) => scalarForms(option, {}))
    case 'bigint':
      return [{ type: 'integer' }, text('[+-]?\\d+')]
    case 'boolean':
      return [
        { type: 'boolean' },
        { type: 'integer', minimum: 0, maximum: 1 },
        text([...TRUE_WORDS, ...FALSE_WORDS].map((word) => anyCase(word)).join('|')),
      ]
    case 'enum': {
      // An editor reads 1 and true as YAML values, where the binder sees their text.
      const typed = spellings.flatMap((word) =>
        /^(true|false|-?[\d.]+)$/i.test(word) ? [Number.isNaN(Number(word)) ? /true/i.test(word) : Number(word)] : [],
      )
      return [{ enum: [...new Set([...(choices ?? []), ...typed])] }, text(spellings.map(relaxed).join('|'))]
    }
    case 'duration':
      return [{ type: 'number' }, text('[+-]?([0-9.]+|([0-9.]+ ?([nNuUmM]?[sS]|[mMhHdD]) ?)+|[pP][0-9.dDtThHmMsS]+)')]
    case 'size':
      return [{ type: 'number' }, text('[+-]?[0-9.]+ ?(([kKmMgGtT][iI]?)?[bB])?')]
    case 'date':
      return [text('\\d{4}-\\d\\d-\\d\\d.*')]
    case 'url':
      return [{ type: 'string' }]
    default:
      return [{ type: ['string', 'number', 'boolean'] }]
  }
}
