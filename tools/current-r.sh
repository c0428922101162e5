#!/bin/sh
# Runs the R tests on the current R, where modelsummary and texreg can be installed too.
# R and its packages come from conda-forge, into the folder CURRENT_R. `make test-current` calls it.
#   sh tools/current-r.sh [pattern of file names]
set -eu
cd "$(dirname "$0")/.."
prefix=${CURRENT_R:-${XDG_CACHE_HOME:-$HOME/.cache}/dynmmsbm/current-r}

conda=$(command -v micromamba || command -v mamba || command -v conda) || {
  echo "This needs micromamba, mamba or conda, to install a current R." >&2
  exit 1
}

# Libraries that were built for another R must stay out of sight.
unset R_HOME R_LIBS
export R_LIBS_USER="$prefix/lib/R/library" R_LIBS_SITE="$prefix/lib/R/library"

from_conda() {
  action=$1
  shift
  echo "Will install from conda-forge, into $prefix: $*"
  "$conda" "$action" -y -q -p "$prefix" --override-channels -c conda-forge "$@"
}

in_prefix() { "$conda" run -p "$prefix" "$@"; }

[ -x "$prefix/bin/Rscript" ] || from_conda create r-base
wanted=$(in_prefix Rscript tools/dependencies.R missing current | tr '[:upper:]' '[:lower:]' |
  sed 's/^./r-&/')
# shellcheck disable=SC2086
[ -z "$wanted" ] || from_conda install $wanted

# From a copy, since the checkout may hold objects that were compiled for another R.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z --cached --others --exclude-standard | xargs -0 tar cf - | tar xf - -C "$copy"
in_prefix R CMD INSTALL "$copy"
in_prefix Rscript tools/suite.R tests/testthat "$@"
