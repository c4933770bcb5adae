#!/usr/bin/env bash
# Lints the shell scripts and the console's JavaScript.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/prerequisites.sh
source scripts/prerequisites.sh
need shellcheck npm

shellcheck --external-sources run .ci/run scripts/*.sh deploy/*.sh
npm ci --prefix scripts/eslint --ignore-scripts --no-audit --no-fund --loglevel error
scripts/eslint/node_modules/.bin/eslint --config scripts/eslint/eslint.config.js --max-warnings 0 src/EsosStream/WebConsole/Site
