#!/usr/bin/env bash
# Lints all R code, and runs `R CMD check` on the package in r/, with its examples and tests, against the built command.
# Given a tarball that `npm pack` has made, it takes the package and the command from there.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
source=$checkout
if [ $# -gt 0 ]; then
  tar -xzf "$1" -C "$scratch"
  source=$scratch/package
fi
export HERDVAR_COMMAND=$source/dist/herdvar.cjs LC_ALL=C.UTF-8
cd "$scratch"

status=0
R CMD build "$source/r" > build.log 2>&1 || { cat build.log; exit 1; }
# R would otherwise ask CRAN whether the dependencies form a circle.
echo 'options(repos = c(CRAN = paste0("file://", Sys.getenv("NO_PACKAGES"))))' > profile.R
mkdir -p src/contrib && touch src/contrib/PACKAGES
NO_PACKAGES=$scratch R_PROFILE_USER=$scratch/profile.R _R_CHECK_TESTS_NLINES_=0 \
  R CMD check --no-manual herdvar_*.tar.gz || status=1
grep -h '^\[ FAIL' herdvar.Rcheck/tests/testthat.Rout* | tail -n 1 || status=1
# A note or a warning fails too.
grep -qx 'Status: OK' herdvar.Rcheck/00check.log || status=1

# lintr looks up the package's functions in its installed copy.
cd "$checkout"
R_LIBS=$scratch/herdvar.Rcheck Rscript -e '
  options(lintr.linter_file = normalizePath("r/.lintr"))
  files <- list.files(c("r", "bench"), "[.]R$", recursive = TRUE, full.names = TRUE)
  lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
  for (lint in lints) print(lint)
  cat("lintr:", length(lints), "faults in", length(files), "files\n")
  quit(status = length(lints) > 0)' || status=1
exit "$status"
