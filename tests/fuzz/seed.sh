#!/usr/bin/env bash
# Puts the first inputs of a fuzzer into a folder: tests/fuzz/seed.sh mesh FOLDER
set -euo pipefail
tests=$(dirname "$0")/..
folder=$2
mkdir -p "$folder"

mesh() {
  gmsh "$tests/geometries/two_blocks.geo" -3 -v 1 -setnumber cells 1 "$@" -o "$folder/$(cksum <<<"$*" | tr -d ' ').msh"
}

case $1 in
deck)
  cp "$tests"/reference/*.yaml "$tests/fuzz/every_key.yaml" "$folder"
  cat - "$tests/fuzz/every_key.yaml" <<<'loads[1].value.0=5' >"$folder/override.yaml"
  sed 's/  /\t/g' "$tests/fuzz/every_key.yaml" >"$folder/tabs.yaml"
  ;;
mesh)
  mesh -format msh40
  for format in msh22 msh41; do
    mesh -format $format -setnumber order 2
    mesh -format $format -setnumber solid 1 -setnumber recombine 1
    mesh -format $format -setnumber solid 1 -bin
    mesh -format $format -part 2
    mesh -format $format -save_parametric -bin -setnumber recombine 1
  done
  ;;
esac
