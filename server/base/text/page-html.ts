export interface PageParts {
  /** The sources that the content security policy allows for scripts and for styles. Nothing else may load. */
  scriptSource: string;
  styleSource: string;
  /** Markup for the head, for `#app` until the script fills it, and for the end of the body. */
  head: string;
  placeholder?: string;
  scripts: string;
}

/** The document in which a script of media/ runs, in a webview or as a file. */
export function pageHtml({ scriptSource, styleSource, head, placeholder = '', scripts }: PageParts): string {
  const policy = `default-src 'none'; script-src ${scriptSource}; style-src ${styleSource}; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
${head}
</head>
<body>
<div id="app">${placeholder}</div>
${scripts}
</body>
</html>
`;
}
