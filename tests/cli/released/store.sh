#!/usr/bin/env bash
# Stores what a release writes, in a folder that holds its models: store.sh SALTUS FOLDER
# Once a version is out, its folder is never changed.
set -euo pipefail
saltus=$(realpath "$1")
cd "$2"
rm -f ./*.journal
for kind in flow epidemic traffic circuit; do
  "$saltus" run $kind.yaml --replications 2 --threads 1 --journal $kind.journal --json $kind.json
done
"$saltus" run circuit.yaml --replications 2 --charts --json circuit_charts.json
"$saltus" run epidemic.yaml --replications 2 --charts --json epidemic_charts.json
"$saltus" optimize flow.yaml --vary desks=2,3 --scenario today --minimize desks \
  --require "desk.wait.mean < 1min" --replications 2 --max-replications 2 --json search.json
"$saltus" fit times.csv --json fit.json
for file in ./*.json; do python3 -m json.tool --compact "$file" "$file"; done
for command in run queue optimize fit check report new; do
  "$saltus" $command --help | grep -oE '^ +(-[a-z],? ?)?--[a-z-]+' | grep -oE -e '--[a-z-]+' | sed "s/^/$command /"
done >flags.txt
