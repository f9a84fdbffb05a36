# complete.zsh FOLDER TEXT...: types each TEXT and a tab into a zsh that has the completions in
# FOLDER, and prints the line that results.
zmodload zsh/zpty
TERM=xterm zpty shell zsh -f -i
zpty -w shell "fpath=($1 \$fpath); autoload -U compinit; compinit -u -D; bindkey -e"
zpty -w shell 'show() { print -r "<""<$BUFFER>"">" }; zle -N show; bindkey "^T" show; print RE""ADY'
zpty -r shell line '*READY*'
shift
for text; do zpty -w -n shell "$text"$'\t'; done
zpty -w -n shell $'\C-T'
zpty -r shell line '*<<*>>*'
zpty -d shell
print -r -- "${${line##*<<}%%>>*}"
