#!/usr/bin/env bash
# Stores what a build writes, in the folder named for its version: store.sh [BUILD]
# The build must have the Python package, which $PYTHON imports. Once a version is out, its folder is never changed.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
build=$(realpath "${1:-$here/../../../build/release}")
saltus=$build/bin/saltus
python=${PYTHON:-$build/../venv/bin/python}
export PYTHONPATH=$build/python PYTHONDONTWRITEBYTECODE=1
cd "$here/$("$saltus" --version | cut -d ' ' -f 2)"

"$python" ../python_names.py >python_names.txt
for command in $("$saltus" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
  "$saltus" "$command" --help | grep -oE '^  (-[a-z],)?--[a-z-]+' | tr -d ' ' | tr , '\n' | sed "s/^/$command /"
done >flags.txt

rm -f ./*.journal ./*.json ./*.pickle fitted_*
grep -v '^#' commands.txt | xargs -L 1 "$saltus" >/dev/null
"$python" program.py
rm -f ./*.html ./*.trace # Their wording and layout may change.
for file in ./*.json; do "$python" -m json.tool --compact "$file" "$file"; done
