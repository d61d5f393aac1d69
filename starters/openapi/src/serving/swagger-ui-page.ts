import { escapeHtml } from '@vernal/starter-web'

/** The request attribute `_csrf`, which a security starter sets. */
export interface CsrfToken {
  readonly headerName: string
  readonly token: string
}

export interface PageSettings {
  readonly title: string
  readonly folder: string
  readonly version: string
  readonly documentUrl: string
  readonly csrf: CsrfToken | undefined
}

/** Not even an image in a description loads from outside. A request that the reader sends may go to any listed server. */
export const CONTENT_SECURITY_POLICY =
  "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; connect-src *"

export const INITIALIZER = `const root = document.getElementById('swagger-ui')
const { url, csrfHeader, csrfToken } = root.dataset
SwaggerUIBundle({
  url,
  domNode: root,
  deepLinking: true,
  validatorUrl: null,
  requestInterceptor(request) {
    const isWrite = !/^(GET|HEAD|OPTIONS)$/i.test(request.method ?? 'GET')
    const isOurs = new URL(request.url, location.href).origin === location.origin
    if (csrfToken && isWrite && isOurs) request.headers[csrfHeader] = csrfToken
    return request
  },
})
`

export function swaggerUiPage({ title, folder, version, documentUrl, csrf }: PageSettings): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="${folder}/favicon-32x32.png?v=${version}">
<link rel="stylesheet" href="${folder}/swagger-ui.css?v=${version}">
</head>
<body>
<div id="swagger-ui" data-url="${documentUrl}" data-csrf-header="${csrf?.headerName}" data-csrf-token="${csrf?.token}"></div>
<script src="${folder}/swagger-ui-bundle.js?v=${version}"></script>
<script src="${folder}/swagger-initializer.js"></script>
</body>
</html>
`
}

function html(markup: TemplateStringsArray, ...texts: (string | undefined)[]): string {
  const escaped = texts.map((text = '') => escapeHtml(text))
  return String.raw({ raw: markup }, ...escaped)
}
