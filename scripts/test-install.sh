#!/bin/sh
# Installs the command from its git URL and from the packaged crates, runs the README's first search
# with each, and runs the doctests of the packaged libraries.
set -eu
cd "$(dirname "$0")/.."
root=$PWD

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Debug builds in the usual target directory, which reuse the dependencies of the tests.
# Unoptimised, the library's kernels compile several times faster.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
unoptimised="--config profile.dev.package.gillnet.opt-level=0"

sed -n '/^```text$/,/^```$/{/^```$/q;/^```/!p}' README.md >"$scratch/expected"
cp -R examples "$scratch"

# Installs into the folder $1, with the other arguments, and searches with the result.
install_and_search() {
    prefix=$scratch/$1
    shift
    cargo install "$@" --locked --debug --root "$prefix"
    "$prefix/bin/gillnet" search -n --show-pattern -f examples/indicators.txt examples/access.log \
        >"$prefix/found"
    diff "$scratch/expected" "$prefix/found"
}

echo "== install: the last commit, from git"
# Cargo finds the same crates already built after `make test`, so this checks only that it can
# install them from the URL. The packages below are compiled anew.
install_and_search from-git --git "file://$root" --rev "$(git rev-parse HEAD)" gillnet-cli

echo "== install: packaging the working tree"
crates="gillnet-atomic-file gillnet gillnet-indicators gillnet-php gillnet-yara gillnet-cli"
cargo package --locked --allow-dirty --no-verify --target-dir "$scratch/packaging" \
    $(printf -- '--package %s ' $crates)
for crate in $crates; do
    mkdir "$scratch/$crate"
    # With new times: cargo takes a file with an old one for unchanged since the last run.
    tar -xzmf "$scratch/packaging/package/$crate"-[0-9]*.crate --strip-components 1 -C "$scratch/$crate"
    for file in README.md LICENSE-APACHE LICENSE-MIT; do
        cmp "$file" "$scratch/$crate/$file"
    done
done

# From here on nothing is read from the checkout. The workspace's profiles keep the dependencies
# from being built again.
mkdir "$scratch/.cargo"
awk '/^\[/ { keep = /^\[profile\.dev/ } keep' Cargo.toml >"$scratch/.cargo/config.toml"
cd "$scratch"
# The unpacked libraries stand in for their published copies. `cargo fetch` notes that in a package's
# lock file and keeps its other versions.
cat >>.cargo/config.toml <<END
[patch.crates-io]
gillnet-atomic-file.path = "gillnet-atomic-file"
END
host=$(rustc --print host-tuple)

echo "== install: the doctests of the packaged libraries"
for crate in gillnet gillnet-indicators gillnet-php gillnet-yara; do
    cargo fetch --manifest-path "$crate/Cargo.toml" --target "$host"
    cargo test --manifest-path "$crate/Cargo.toml" --locked --doc $unoptimised >"$crate.log" ||
        { cat "$crate.log" && exit 1; }
    grep '^test result: ok. [1-9]' "$crate.log"
    echo "$crate.path = \"$crate\"" >>.cargo/config.toml
done
# The examples of the manual's pages are among them.
grep -c 'Manual.* ok$' gillnet.log

echo "== install: the packaged command"
cargo fetch --manifest-path gillnet-cli/Cargo.toml --target "$host"
install_and_search from-packages --path gillnet-cli $unoptimised
echo "both installs, the README's search and the packaged doctests work"
