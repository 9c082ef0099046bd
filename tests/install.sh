#!/bin/bash
# Installs the last commit from a git URL and from the output of `cargo package`, and with each runs the
# lift outside the checkout. It builds the program twice.
set -euo pipefail

project=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}
cd "$scratch"

git clone --quiet "$project" clone
(cd clone && cargo package --quiet --locked --no-verify --target-dir "$scratch/packed")
mkdir unpacked
tar -xzf packed/package/hydrolink-*.crate -C unpacked --strip-components=1
cargo install --quiet --locked --root from-git --git "file://$scratch/clone" hydrolink
cargo install --quiet --locked --root from-package --path unpacked
rm -rf clone unpacked

for root in from-git from-package; do
    cd "$scratch/$root"
    bin/hydrolink new hitch-lift
    bin/hydrolink run hitch-lift.toml | grep "hits its upper stop"
    test -s output/hitch-lift.h5 -a -s output/hitch-lift.html -a -s output/hitch-lift.png
done
echo "install: passed"
