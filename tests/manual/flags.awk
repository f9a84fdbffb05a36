# flags.awk FLAGS PAGE...: prints each flag that a page names and lvdsemu lacks, and then fails.
# FLAGS has a line "COMMAND --flag" for each flag. In code that starts with one of our commands, a
# flag must be that command's. Code that starts with another program's name is not looked at.

BEGIN {
    # These belong to no one command, or are Verilator's and GHDL's.
    split("--help --version --trace --binary --timing --vcd --fst", names)
    for (i in names) allowed[names[i]]
}

NR == FNR { commands[$1]; flags[$2]; flags[$1 " " $2]; next }

# `command` is empty, or a command's name and a space.
function check_text(text, command,    flag) {
    for (text = " " text; match(text, /[^-A-Za-z0-9]--[a-z][a-z0-9-]*/); ) {
        flag = substr(text, RSTART + 1, RLENGTH - 1)
        text = substr(text, RSTART + RLENGTH)
        if (!(flag in allowed) && !((command flag) in flags)) {
            print FILENAME ":" FNR ": there is no " command flag
            failed = 1
        }
    }
}

function check_code(code,    count, parts, i, words, first) {
    count = split(code, parts, /\||;|&&|\$\(/)
    for (i = 1; i <= count; i++) {
        split(parts[i], words, " ")
        first = words[1] ~ /(^|\/)lvdsemu$/ ? 2 : 1
        if (words[first] in commands)
            check_text(parts[i], words[first] " ")
        else if (first == 2 || words[1] !~ /^[.a-z]/)
            check_text(parts[i], "")
    }
}

/^```/ { in_block = !in_block; next }
in_block && sub(/\\$/, "") { continued = continued $0; next }
in_block { check_code(continued $0); continued = ""; next }

{
    count = split($0, spans, "`")
    for (n = 1; n <= count; n++) {
        if (n % 2)
            check_text(spans[n], "")
        else
            check_code(spans[n])
    }
}

END { exit failed }
