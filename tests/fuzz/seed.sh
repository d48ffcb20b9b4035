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
csv)
  printf 'strength\n1.5\n2.5e0\n3\n' >"$folder/plain.csv"
  printf '# tests\r\nBeams\r\n\r\n"size [mm]";strength (MPa);censored\r\n50;4,1;no\r\n100;3,6;yes\r\n' >"$folder/sheet.csv"
  printf 'id\tsize\ttime\na\t1\t>1,200.5\nb\t2\t7\n' | iconv -t UTF-16 >"$folder/wide.csv"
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
