#!/usr/bin/env bash
# Build a wheel from the files that git tracks, install it into a new environment outside the
# checkout, and use it there. With an argument, such as a git URL, install that instead.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${PYTHON:-python3}" -m venv "$work/venv"
export PATH="$work/venv/bin:$PATH" PIP_DISABLE_PIP_VERSION_CHECK=1
if [ $# -eq 0 ]; then
  mkdir "$work/source"
  git ls-files -z | xargs -0 tar -cf - | tar -xf - -C "$work/source"
  pip wheel --quiet --no-deps --wheel-dir "$work" "$work/source"
  rm -rf "$work/source"
  set -- "$work"/atfm-*.whl
fi
pip install --quiet "$1"

cd "$work"
atfm compare europe --report report.html
atfm simulate example --out simulated
atfm check example simulated
atfm verify --examples 3
