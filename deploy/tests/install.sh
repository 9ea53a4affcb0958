#!/usr/bin/env bash
# Installs the committed tree in two ways, from a git URL and from packaged crates, and has each
# binary solve a problem outside the checkout. Both are debug builds, which share target/.
# shellcheck source=deploy/tests/common.sh
source "$(dirname "$0")/common.sh" /dev/null

checkout=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
# Packaged crates lack the workspace's profile. With this both ways share their dependencies.
export CARGO_PROFILE_DEV_DEBUG=false

# Deletes the sources first, so that the binary cannot lean on them.
solve_with() {
    rm -rf "$scratch/clone" "$scratch/crates"
    shopfarm=$scratch/$1/bin/shopfarm
    make_problem
    "$shopfarm" solve "$problem" --output "$result" --output "$scratch/chart.html" >/dev/null
    check_result
    quietly grep '<svg' "$scratch/chart.html"
}

cd "$scratch"
step "cargo install --git"
cargo install --locked --debug --git "file://$checkout" --root "$scratch/from-git" \
    --config=profile.dev.package.shopfarm-{solver,common}.opt-level=0
solve_with from-git

step "cargo package --workspace"
git clone --quiet "$checkout" clone
rm -rf "$CARGO_TARGET_DIR/package"
# The install below builds the packaged crates, which is all that verifying them would do.
cargo package --workspace --locked --no-verify --manifest-path clone/Cargo.toml
mkdir crates
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do tar -xf "$crate" -C crates; done
# The inner crates stand where a registry would have them.
patches=()
for folder in "$scratch"/crates/shopfarm-[a-z]*; do
    crate=$(basename "${folder%-*}")
    patches+=(--config "patch.crates-io.$crate.path='$folder'")
done
cargo install --debug --locked --path crates/shopfarm-[0-9]* "${patches[@]}" --root "$scratch/from-crates"
solve_with from-crates
