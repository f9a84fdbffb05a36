#include "lvds/detect/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/detect/priors.h"
#include "lvds/util.h"

/* A run of letters, a run of digits, or one other character. */
typedef struct token {
    const char *text;
    size_t length;
} token;

static const char *const ordered_ports[] = {"a", "b", "left", "right", "l", "r", NULL};
static const char *const unordered_ports[] = {"odd", "even", "o", "e", NULL};

static token next_token(const char **text)
{
    const unsigned char *start = (const unsigned char *)*text;
    size_t length = *start != 0;
    while ((isdigit(*start) && isdigit(start[length])) ||
           (isalpha(*start) && isalpha(start[length])))
        length++;
    *text += length;
    return (token){(const char *)start, length};
}

static bool is_number(token word)
{
    return isdigit((unsigned char)*word.text);
}

static bool same_token(token a, token b)
{
    return a.length == b.length && strncasecmp(a.text, b.text, a.length) == 0;
}

static bool is_among(token word, const char *const *words)
{
    for (; *words; words++)
        if (same_token(word, (token){*words, strlen(*words)}))
            return true;
    return false;
}

static bool both_among(token a, token b, const char *const *words)
{
    return is_among(a, words) && is_among(b, words);
}

static const char *leaf(const char *name)
{
    const char *last = name;
    for (; *name; name++)
        if (*name == '.' || *name == '/' || *name == '|')
            last = name + 1;
    return last;
}

bool detect_names_alike(const char *a, const char *b)
{
    while (*a && *b) {
        token x = next_token(&a), y = next_token(&b);
        if (!same_token(x, y) && !(is_number(x) && is_number(y)) &&
            !both_among(x, y, ordered_ports) && !both_among(x, y, unordered_ports))
            return false;
    }
    return !*a && !*b;
}

bool detect_names_share_scope(const char *a, const char *b)
{
    size_t length = (size_t)(leaf(a) - a);
    return length == (size_t)(leaf(b) - b) && strncmp(a, b, length) == 0;
}

int detect_names_likeness(const char *a, const char *b)
{
    size_t end_a = strlen(a), end_b = strlen(b), shorter = LVDS_MIN(end_a, end_b);
    size_t head = 0, tail = 0;
    while (head < shorter && a[head] == b[head])
        head++;
    while (head + tail < shorter && a[end_a - 1 - tail] == b[end_b - 1 - tail])
        tail++;
    return (int)(head + tail);
}

int detect_names_compare(const char *a, const char *b)
{
    while (*a && *b) {
        token x = next_token(&a), y = next_token(&b);
        bool numbers = is_number(x) && is_number(y);
        int order = strncasecmp(x.text, y.text, LVDS_MIN(x.length, y.length));
        if (x.length != y.length && (numbers || order == 0))
            return x.length < y.length ? -1 : 1;
        if (order != 0)
            return order;
    }
    return (*a != 0) - (*b != 0);
}

bool detect_names_pair(const char *p, const char *n)
{
    static const char *const legs[][2] = {
        {"p", "n"}, {"pos", "neg"}, {"+", "-"}, {"p", "m"}, {"", "_n"}};
    size_t shared = 0;
    while (p[shared] && p[shared] == n[shared])
        shared++;
    for (size_t i = 0; i < LVDS_COUNT(legs); i++) {
        size_t p_length = strlen(legs[i][0]), n_length = strlen(legs[i][1]);
        if (strncasecmp(p + shared, legs[i][0], p_length) == 0 &&
            strncasecmp(n + shared, legs[i][1], n_length) == 0 &&
            strcmp(p + shared + p_length, n + shared + n_length) == 0)
            return true;
    }
    return false;
}

/* Moves both names past their first tokens that differ, and gives those. */
static bool first_difference(const char **a, const char **b, token differing[2])
{
    while (**a && **b) {
        differing[0] = next_token(a);
        differing[1] = next_token(b);
        if (!same_token(differing[0], differing[1]))
            return true;
    }
    return false;
}

bool detect_names_state_ports(const char *a, const char *b)
{
    token differing[2];
    /* A port's number has the lane's number after it. */
    return first_difference(&a, &b, differing) &&
           (both_among(differing[0], differing[1], ordered_ports) ||
            (is_number(differing[0]) && is_number(differing[1]) && strpbrk(a, "0123456789")));
}

bool detect_names_differ_alike(const char *a, const char *b, const char *other_a,
                               const char *other_b)
{
    token one[2], other[2];
    return first_difference(&a, &b, one) && first_difference(&other_a, &other_b, other) &&
           same_token(one[0], other[0]) && same_token(one[1], other[1]);
}

bool detect_name_is_a_pin(const char *name)
{
    static const char *const pins[] = {"ch",  "chan", "channel", "c",  "dio", "probe",
                                       "pin", "j",    "cn",      "tp", NULL};
    const char *rest = name;
    bool is_pin = is_among(next_token(&rest), pins) || isdigit((unsigned char)*name);
    while (*rest && is_pin)
        is_pin = !isalpha((unsigned char)*next_token(&rest).text);
    return is_pin;
}

bool detect_name_is_an_input(const char *name)
{
    const char *last = leaf(name);
    return detect_name_is_a_pin(name) || detect_name_is_a_pin(last) ||
           (*last == 'D' && last[1 + strspn(last + 1, "0123456789")] == '\0');
}

static token last_number(const char *name)
{
    token last = {name, 0};
    while (*name) {
        token word = next_token(&name);
        last = is_number(word) ? word : last;
    }
    return last;
}

int detect_name_number(const char *name)
{
    enum { MOST_DIGITS = 4 };
    token number = last_number(name);
    return number.length > 0 && number.length <= MOST_DIGITS ? (int)strtol(number.text, NULL, 10)
                                                             : -1;
}

bool detect_names_share_port(const char *a, const char *b)
{
    token x = last_number(a), y = last_number(b);
    return same_token((token){a, (size_t)(x.text - a)}, (token){b, (size_t)(y.text - b)}) &&
           strcasecmp(x.text + x.length, y.text + y.length) == 0;
}

int detect_name_leg(const char *name)
{
    static const char *const positive[] = {"p", "pos", "+", NULL};
    static const char *const negative[] = {"n", "neg", NULL};
    int leg = 0;
    for (const char *rest = leaf(name); *rest;) {
        token word = next_token(&rest);
        if (isdigit((unsigned char)*rest))
            continue; /* "p0" is a port */
        if (is_among(word, positive))
            leg = 1;
        else if (is_among(word, negative) || (*word.text == '-' && !*rest))
            leg = -1;
    }
    return leg;
}

bool detect_name_says_clock(const char *name)
{
    name = leaf(name);
    return strcasestr(name, "clk") || strcasestr(name, "ck");
}

double detect_name_evidence(const char *name)
{
    static const char *const words[] = {"lvds", "ldi", "tx", "out"};
    double evidence = 0;
    for (size_t i = 0; i < LVDS_COUNT(words); i++)
        if (strcasestr(leaf(name), words[i]))
            evidence = EVIDENCE_LINK_NAME;
    int depth = 0;
    for (const char *c = name; *c && depth < 6; c++)
        depth += *c == '.';
    return evidence - PRIOR_DEEPER_SCOPE * depth;
}
