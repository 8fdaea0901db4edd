/** The server's answer to `surebound/posterior`. */
export interface Posterior {
  summary: string;
  svg: string | null;
}

export interface Stylesheet {
  address: string;
  /** The origin that the content security policy must allow for it. */
  origin: string;
}

/** A page that can run no script and load nothing but its stylesheet. */
export function posteriorPage(posterior: Posterior, stylesheet: Stylesheet): string {
  const policy = `default-src 'none'; style-src ${stylesheet.origin}; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${escape(policy)}">
<link rel="stylesheet" href="${escape(stylesheet.address)}">
<title>Posterior</title>
</head>
<body>
<p role="status">${escape(posterior.summary)}</p>
${posterior.svg ?? ""}
</body>
</html>`;
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${String(character.charCodeAt(0))};`);
}
