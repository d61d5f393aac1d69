const NAMING_KEY =
  /(name|user|database|db|schemas?|host|namespace|table|path|locations?|dir|directory|folder|file)\d*$/i
const URL_PARTS = /^(?:jdbc:)?([a-z][\w+.-]*):(?:\/\/(?:([^:/@]*)(:.*)?@)?([^/?#]*))?([^?#]*)/i

/** What a setting calls by name, such as a database, a user or a folder. These appear in logs whatever else they are. */
export function namesIn(flatKey: string, text: string, isSecret: boolean): string[] {
  const url = text.includes('://') || /^(jdbc:)?(sqlite|file):/i.test(text) ? URL_PARTS.exec(text) : null
  if (!url) return !isSecret && NAMING_KEY.test(flatKey) ? [text] : []
  const [, scheme = '', user = '', password, host = '', path = ''] = url
  // A web address may have a token for its user, or in its path. Elsewhere, a user without a password may be one.
  return /^(http|ws)s?$/i.test(scheme) ? [host] : [scheme, host, path, ...(password ? [user] : [])]
}
