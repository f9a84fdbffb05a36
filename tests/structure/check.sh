#!/bin/sh
# check.sh ROOT: holds the source tree under ROOT to the rules of docs/architecture.md. It prints
# each broken rule, and fails if there is one.
set -eu
cd "$1"
export LC_ALL=C
top='lvds capture render emu bench tests'

# The examples are programs of their own, which see only the installed header.
sources() {
    find $top -name '*.[ch]' -not -path 'emu/examples/*' | sort
}

# "FILE HEADER" for each include of one of the project's files.
includes=$(sources | xargs grep -HE '^ *# *include +"' | sed -E 's/:[^"]*"([^"]*)".*/ \1/')

wrong_includes() {
    echo "$includes" | awk '
        BEGIN { rank["lvds"] = 1; rank["capture"] = rank["render"] = 2
                rank["emu"] = 3; rank["bench"] = 4; rank["tests"] = 5 }
        { split($1, from, "/"); split($2, to, "/") }
        !(to[1] in rank) || $2 ~ /\.\./ { print "path: " $1 " must name " $2 " from the root"; next }
        from[1] != to[1] && rank[to[1]] >= rank[from[1]] { print "direction: " $1 " includes " $2 }'
}

# "FILE HEADER" for each source file and the header of its module. That is the header of its own
# name, or else the first that it includes, if the file defines a function which that one declares.
# A SIMD file belongs with its scalar one.
owners() {
    for file in $(sources | grep '\.c$'); do
        header=$(echo "$file" | sed -E 's/(_avx2|_avx512|_neon)?\.c$/.h/')
        if [ -e "$header" ]; then echo "$file $header"; continue; fi
        defined=$(sed -nE '/^static/d; s/^[a-z][^(=]*[ *]([a-z0-9_]+)\(.*/\1(/p' "$file")
        for header in $(sed -nE 's/^#include "(.*)"/\1/p' "$file"); do
            if [ -n "$defined" ] && grep -sqF "$defined" "$header"; then
                echo "$file $header"
                break
            fi
        done
    done
}

# Reads "FROM TO FILE HEADER", and prints each circle among the first two with the includes in it.
circles() {
    edges=$(cat)
    echo "$edges" | cut -d' ' -f1,2 | sort -u | { tsort 2>&1 >/dev/null || true; } |
        awk '/input contains a loop/ { if (count++) print ""; next } { printf " %s", $NF }
            END { if (count) print "" }' |
        while read -r members; do
            echo "$1 circle: $members"
            echo "$edges" | awk -v members=" $members " '$1 != $2 && index(members, " " $1 " ") &&
                index(members, " " $2 " ") && !shown[$1, $2]++ { print "    " $3 " includes " $4 }'
        done
}

records=$(owners | sed 's/^/owner /' && echo "$includes")

# The includes between modules, each named by its header.
module_includes=$(echo "$records" |
    awk '$1 == "owner" { module[$2] = $3; next } { print ($1 in module ? module[$1] : $1), $2, $1, $2 }')

# A header on top of a folder counts as part of the subfolder that implements it.
folder_includes() {
    echo "$records" | awk '
        function folder(path) { if (path in home) path = home[path]; sub("/[^/]*$", "", path); return path }
        $1 == "owner" { if (split($3, parts, "/") == 2 && !($3 in home)) home[$3] = $2; next }
        { from = folder($1); to = folder($2) }
        from ~ "/" && to ~ "/" { print from, to, $1, $2 }'
}

loose_files() {
    find $top -maxdepth 1 -type f -not -name '*.h' -not -name '.*' | sed 's/.*/loose file: &/'
}

# The diagram is the first block of code. A folder's name starts its line, ends with a slash, and is
# indented by two spaces for each level. Of tests/, emu/examples/ and emu/python/ only the names
# are drawn.
drawn_folders() {
    awk '/^```/ { blocks++; next }
        blocks == 1 && $1 ~ /^[a-z0-9_]+\/$/ {
            level = (match($0, /[^ ]/) - 1) / 2
            path[level] = (level ? path[level - 1] : "") $1
            print path[level] }' docs/architecture.md
}

wrong_diagram() {
    existing=$(find $top -type f | sed 's|[^/]*$||' |
        sed -E 's#^(tests/|emu/examples/|emu/python/).*#\1#' |
        awk '{ while ($0 != "") { print; sub("[^/]*/$", "") } }' | sort -u)
    drawn=$(drawn_folders)
    echo "$existing" | grep -vxF "$drawn" | sed 's|.*|diagram: & exists but is not drawn|'
    echo "$drawn" | grep -vxF "$existing" | sed 's|.*|diagram: & is drawn but does not exist|'
}

broken=$(
    wrong_includes
    echo "$module_includes" | circles module
    folder_includes | circles folder
    loose_files
    wrong_diagram
)
[ -z "$broken" ] || { echo "$broken"; exit 1; }
