#!/usr/bin/env bash
# Lays out the C# source. CSharpier wraps lines; dotnet format, which CI checks, has the last word on spaces.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
dotnet tool restore >/dev/null
dotnet csharpier format "${@:-.}"
dotnet format whitespace --folder --exclude '**/obj' '**/Migrations'
