#!/usr/bin/env bash
# Installs herdvar outside the checkout, from its tarball and from its git URL, and uses it as a user would.
# Packs the tarball, unless the first argument is one that `npm pack` has just made.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_from() {
  mkdir "$scratch/$1" && cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' > package.json
  npm install --silent --no-audit --no-fund --prefer-offline "$2"
}

check_install() {
  cd "$scratch/$1"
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
  echo "herdvar works when installed from its $1, under Node $(node --version)"
}

tarball=${1:+$(realpath "$1")}
cd "$checkout"
if [ -z "$tarball" ]; then
  npm pack --silent --pack-destination "$scratch" > /dev/null
  tarball=$(echo "$scratch"/herdvar-*.tgz)
fi
if tar -tzf "$tarball" | grep -Ev '^package/(dist/|docs/|pedigree-samples/|r/|package.json|README.md|LICENSE)'; then
  echo "The package holds the files above, which users do not need." >&2
  exit 1
fi
tar -xzf "$tarball" -C "$scratch"
node_modules/.bin/tsx scripts/check-dependencies.ts "$scratch/package"

install_from tarball "$tarball"
check_install tarball
# A routine upgrade of Node must not break an install, so the package also runs under another release than built it.
other=24
[[ $(node --version) != v24.* ]] || other=22
install_from other-node "node-$(node -p 'process.platform + "-" + process.arch')@$other"
(
  PATH=$(echo "$scratch"/other-node/node_modules/node-*/bin):$PATH
  [[ $(node --version) == v$other.* ]]
  mv "$scratch/tarball/sample" "$scratch/first-sample"
  check_install tarball
  for table in weights fits solutions; do cmp "$scratch"/{first-sample,tarball/sample}/$table.csv; done
)

# As the manual has it, since `npm install --global git+…` does not install the tools of the build.
cd "$scratch" && mkdir packed
install_from git-url "$scratch/packed/$(npm pack --silent --pack-destination packed "git+file://$checkout")"
# The two differ only if there are uncommitted changes, or if installing from git is broken.
if diff -rq --exclude=.package-lock.json --exclude=prepared-from.txt "$scratch"/{tarball,git-url}/node_modules > /dev/null; then
  echo "herdvar installs the same files from its git-url"
else
  check_install git-url
fi
