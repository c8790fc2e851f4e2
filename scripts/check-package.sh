#!/usr/bin/env bash
# Installs herdvar outside the checkout, from its tarball and from its git URL, and uses it as a user would.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

check_install() {
  mkdir "$scratch/$1" && cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' > package.json
  npm install --silent --no-audit --no-fund --prefer-offline "$2"
  local herdvar=node_modules/.bin/herdvar

  $herdvar run --config node_modules/herdvar/pedigree-samples/beef/herdvar.yaml --solve --quiet --out sample
  grep -q '<script' sample/report.html
  # Enough records to start a worker.
  $herdvar simulate --records 70000 --herds 50 --out large > /dev/null
  $herdvar run large/records.csv --residuals e_bw,e_ww,e_fw --threads 2 --quiet --out large/results
  test "$(wc -l < large/results/weights.csv)" -eq 70001

  cat > user.ts <<'TS'
import { weighRecords } from "herdvar";
const residual = [1, -2, 0.5];
const { weights } = weighRecords({ animal: ["a", "b", "c"], date: [1, 2, 3], traits: [{ name: "bw", residual }] });
const weight: number = weights.get(0, 0);
if (Math.abs(weight - 1) > 1e-9) throw new Error(`One small herd should get the weight 1, not ${weight}.`);
TS
  "$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --lib es2023 user.ts
  node user.js
  echo "herdvar works when installed from its $1"
}

cd "$checkout"
npm pack --silent --pack-destination "$scratch" > /dev/null
if tar -tzf "$scratch"/herdvar-*.tgz | grep -Ev '^package/(dist/|docs/|pedigree-samples/|package.json|README.md|LICENSE)'; then
  echo "The package holds the files above, which users do not need." >&2
  exit 1
fi
check_install tarball "$scratch"/herdvar-*.tgz
check_install git-url "git+file://$checkout"
