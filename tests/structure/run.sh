#!/bin/sh
# Shows on a small made-up tree that check.sh notices each kind of fault, then checks the project.
set -eu
check=$PWD/tests/structure/check.sh
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

# add FILE HEADER: makes FILE include HEADER.
add() {
    mkdir -p "$(dirname "$1")" && echo "#include \"$2\"" >>"$1"
}

make_tree() {
    rm -rf ./*
    mkdir docs lvds
    printf '%s\n' '```' lvds/ '  base/  a' capture/ '  io/' '  open/' render/ emu/ bench/ tests/ '```' \
        >docs/architecture.md
    echo 'int lvds_open(void);' >lvds/link.h
    add lvds/base/open.c lvds/link.h && echo 'int lvds_open(void)' >>lvds/base/open.c
    for module in capture/io/a capture/io/b capture/open/c capture/open/d; do
        add $module.c $module.h && add $module.h lvds/link.h
    done
    add capture/io/a.c capture/io/b.h
    add capture/open/c.c capture/io/a.h
    for folder in render emu bench tests; do add $folder/top.h lvds/link.h; done
}

# expect MESSAGE CHANGE: after CHANGE, the check fails with that message.
expect() {
    make_tree && eval "$2"
    if report=$(sh "$check" .) || ! echo "$report" | grep -q "^$1"; then
        echo "the structure check does not say \"$1\" after: $2" >&2
        exit 1
    fi
}

(
    cd "$tree"
    make_tree
    sh "$check" .
    expect direction 'add lvds/base/open.c emu/top.h'
    expect direction 'add render/top.h capture/io/a.h'
    expect direction 'add emu/top.h bench/top.h'
    expect path 'add capture/io/a.c b.h'
    expect 'module circle' 'add capture/io/b.c capture/io/a.h'
    expect 'module circle' 'add lvds/base/open.c lvds/base/e.h && add lvds/base/e.h lvds/link.h'
    expect 'folder circle' 'add capture/io/b.c capture/open/d.h'
    expect 'loose file' 'add emu/loose.c emu/top.h'
    expect 'diagram: emu/new/ exists' 'add emu/new/e.h emu/top.h'
    expect 'diagram: capture/open/ is drawn' 'rm -r capture/open'
)
sh "$check" .
echo "the folders and includes follow docs/architecture.md"
