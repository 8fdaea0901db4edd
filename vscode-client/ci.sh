#!/usr/bin/env bash
# Installs what the extension needs, checks it, builds surebound.vsix and tries it in a real VS Code.
# Needs Node 20, and surebound-lsp and chromium on PATH.
# With SCREENSHOT=FILE, the test also saves a picture of the editor there.
set -euo pipefail
[ -z "${SCREENSHOT:-}" ] || SCREENSHOT=$(realpath -m "$SCREENSHOT")
cd "$(dirname "$0")"

for program in npm surebound-lsp chromium; do
  command -v "$program" >/dev/null || { echo "$0: $program is not on PATH" >&2; exit 2; }
done

# code-server's own install scripts download binaries. The test needs none of them.
install_code_server() (
  cd test/code-server
  cmp -s package.json node_modules/.installed && return
  npm install --ignore-scripts --loglevel=error
  vscode=node_modules/code-server/lib/vscode
  for folder in "$vscode" "$vscode/extensions"; do
    (cd "$folder" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error)
  done
  ln -sfn node_modules "$vscode/node_modules.asar"
  cp package.json node_modules/.installed
)

npm ci --loglevel=error
npm run lint
npm run typecheck
npm test
npm run vsix
install_code_server
npm run test-editor
