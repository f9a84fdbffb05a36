#include "emu/panel/formats/dt_scanner.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "emu/panel/formats/reader.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

#define MAX_NESTING 16

static size_t identifier_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

/* A number as C writes it, or a macro. */
static double word_value(const emu_dt_scanner *self, const char *word, size_t length)
{
    if (isdigit((unsigned char)*word)) {
        char *end;
        double value = (double)strtoull(word, &end, 0);
        return end + strspn(end, "uUlL") == word + length ? value : NAN;
    }
    for (size_t i = self->macro_count; i-- > 0;)
        if (strncmp(self->macros[i].name, word, length) == 0 &&
            strlen(self->macros[i].name) == length)
            return self->macros[i].value;
    return NAN;
}

static double sum(const emu_dt_scanner *self, const char **text, int nesting);

static double operand(const emu_dt_scanner *self, const char **text, int nesting)
{
    const char *start = emu_skip_blanks(*text);
    size_t length = identifier_length(start);
    double value = NAN;
    if (length > 0) {
        value = word_value(self, start, length);
        *text = start + length;
    } else if (*start == '(' && nesting < MAX_NESTING) {
        *text = start + 1;
        value = sum(self, text, nesting + 1);
        if (**text != ')')
            return NAN;
        ++*text;
    }
    *text = emu_skip_blanks(*text);
    return value;
}

static double product(const emu_dt_scanner *self, const char **text, int nesting)
{
    double value = operand(self, text, nesting);
    while (**text == '*' || (**text == '/' && (*text)[1] != '*' && (*text)[1] != '/')) {
        bool divide = *(*text)++ == '/';
        double next = operand(self, text, nesting);
        value = divide ? trunc(value / next) : value * next;
    }
    return value;
}

static double sum(const emu_dt_scanner *self, const char **text, int nesting)
{
    double value = product(self, text, nesting);
    while (**text == '+' || **text == '-') {
        int sign = *(*text)++ == '-' ? -1 : 1;
        value += sign * product(self, text, nesting);
    }
    return value;
}

static void advance(emu_dt_scanner *self, size_t length)
{
    for (; length > 0; length--)
        self->line += *self->at++ == '\n';
}

/* Only a single operand is taken: what `A + B` means depends on where cpp pastes it. */
static void define_macro(emu_dt_scanner *self, const char *text)
{
    const char *name = emu_skip_blanks(text);
    size_t length = identifier_length(name);
    const char *rest = name + length;
    if (self->macro_count == EMU_DT_MAX_MACROS || *rest == '(')
        return;
    double value = operand(self, &rest, 0);
    bool whole =
        !*rest || *rest == '\n' || emu_starts_with(rest, "/*") || emu_starts_with(rest, "//");
    emu_copy_name(self->macros[self->macro_count].name, EMU_DT_NAME_SIZE, name, length);
    self->macros[self->macro_count++].value = whole && self->conditions == 0 ? value : NAN;
}

/* A # also starts property names, such as #address-cells. */
static bool skip_directive(emu_dt_scanner *self)
{
    static const char *const directives[] = {"include", "define", "undef", "if",
                                             "ifdef",   "ifndef", "elif",  "else",
                                             "endif",   "pragma", "error", "line"};
    const char *word = emu_skip_blanks(self->at + 1);
    size_t length = identifier_length(word);
    bool known = word > self->at + 1 && isdigit((unsigned char)*word); /* cpp's line marker */
    for (size_t i = 0; i < LVDS_COUNT(directives); i++)
        known |= strlen(directives[i]) == length && emu_starts_with(word, directives[i]);
    if (!known || word[length] == '-')
        return false;
    if (emu_starts_with(word, "define"))
        define_macro(self, word + length);
    self->conditions += emu_starts_with(word, "if");
    self->conditions -= emu_starts_with(word, "endif") && self->conditions > 0;
    const char *end = word;
    while (*end && (*end != '\n' || end[-1] == '\\') && !emu_starts_with(end, "/*"))
        end++;
    advance(self, (size_t)(end - self->at));
    return true;
}

char emu_dt_peek(emu_dt_scanner *scanner)
{
    for (;;) {
        const char *at = scanner->at = emu_skip_blanks(scanner->at);
        const char *comment_end = emu_starts_with(at, "/*") ? strstr(at + 2, "*/") : NULL;
        if (comment_end)
            advance(scanner, (size_t)(comment_end + 2 - at));
        else if (emu_starts_with(at, "//"))
            advance(scanner, strcspn(at, "\n"));
        else if (isspace((unsigned char)*at))
            advance(scanner, 1);
        else if (*at != '#' || !skip_directive(scanner))
            return *at;
    }
}

bool emu_dt_accept(emu_dt_scanner *scanner, const char *word)
{
    if (emu_dt_peek(scanner) != *word || !emu_starts_with(scanner->at, word))
        return false;
    scanner->at += strlen(word);
    return true;
}

bool emu_dt_take_name(emu_dt_scanner *scanner, char name[EMU_DT_NAME_SIZE])
{
    emu_dt_peek(scanner);
    const char *end = scanner->at;
    while (*end && (isalnum((unsigned char)*end) || strchr(",._+?#@-", *end)))
        end++;
    emu_copy_name(name, EMU_DT_NAME_SIZE, scanner->at, (size_t)(end - scanner->at));
    scanner->at = end;
    return name[0] != '\0';
}

bool emu_dt_take_string(emu_dt_scanner *scanner, char text[EMU_DT_NAME_SIZE])
{
    const char *start = scanner->at + 1, *end = start;
    while (*end && *end != '\n' && *end != '"')
        end += end[0] == '\\' && end[1] ? 2 : 1;
    if (*end != '"')
        return false;
    /* dtc decompiles a list of strings as one, with \0 between them. */
    emu_copy_name(text, EMU_DT_NAME_SIZE, start, strcspn(start, "\\\""));
    advance(scanner, (size_t)(end + 1 - scanner->at));
    return true;
}

bool emu_dt_skip_brackets(emu_dt_scanner *scanner, char open, char close)
{
    size_t depth = 0;
    for (char next; (next = emu_dt_peek(scanner)) && next != ';';) {
        scanner->at++;
        depth += next == open;
        if (next == close && --depth == 0)
            return true;
    }
    return false;
}

bool emu_dt_take_cell(emu_dt_scanner *scanner, double *value)
{
    char next = emu_dt_peek(scanner);
    const char *start = scanner->at;
    size_t length = next == '\'' && start[1] && start[2] == '\'' ? 3 : identifier_length(start);
    *value = operand(scanner, &start, 0);
    advance(scanner, length);
    if (*scanner->at != '(')
        return length > 0;
    if (length > 0) /* a macro with arguments */
        *value = NAN;
    return emu_dt_skip_brackets(scanner, '(', ')');
}
