/** Read by the mail starter. Below `vernal.mail`, it would be reported as a key of a starter that is not installed. */
export const KEPT_MAIL: Readonly<Record<string, boolean>> = { 'vernal.test.keep-mail': true }
