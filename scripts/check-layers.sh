#!/usr/bin/env bash
# Fails if a folder of src/ includes from one that is not below it in the first table of docs/architecture.md.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A row_of
row=0
while IFS='|' read -r _ folders _; do
  row=$((row + 1))
  for folder in ${folders//[^a-z_]/ }; do row_of[$folder]=$row; done
done < <(grep -E '^\| .[a-z_]+/' docs/architecture.md)

status=0
refuse() {
  echo "$1" >&2
  status=1
}

for path in src/*/; do
  [[ -v row_of[$(basename "$path")] ]] || refuse "$path has no row in docs/architecture.md"
done

while IFS=: read -r file line include; do
  IFS=/ read -r _ own _ <<< "$file"
  IFS='"/' read -r _ other _ <<< "$include"
  [[ $other == "$own" || ${row_of[$other]:-0} -gt ${row_of[$own]:-0} ]] ||
    refuse "$file:$line: $other/ is not below $own/ in docs/architecture.md"
done < <(grep -rn '^#include "' src)
exit $status
