/* What channel names suggest. They are hints: the signal overrules them. */
#ifndef LVDS_DETECT_NAMES_H
#define LVDS_DETECT_NAMES_H

#include <stdbool.h>

/* Whether the names differ only in their numbers and in words that tell ports apart, as "p0_d1"
 * and "p2_d3" or "odd[0]" and "even[2]" do. */
bool detect_names_alike(const char *a, const char *b);

bool detect_names_share_scope(const char *a, const char *b);

/* How many characters the names share at their start and at their end. */
int detect_names_likeness(const char *a, const char *b);

/* Like strcmp, but runs of digits compare as numbers. */
int detect_names_compare(const char *a, const char *b);

/* Whether `n` names the negative leg of the pair whose positive leg is `p`. */
bool detect_names_pair(const char *p, const char *n);

/* Whether two lanes' names state different ports, as "p0_d1" and "p1_d1" do. Places in one vector
 * do not, nor do "odd" and "even", since either may come first. */
bool detect_names_state_ports(const char *a, const char *b);

/* Whether `b` first differs from `a` as `other_b` does from `other_a`: "p0_clk" and "p1_clk" do so
 * as "p0_d2" and "p1_d0" do. */
bool detect_names_differ_alike(const char *a, const char *b, const char *other_a,
                               const char *other_b);

/* Whether its number is that of an instrument's input or a connector's pin, as in "CH3" or "J1.8".
 */
bool detect_name_is_a_pin(const char *name);

/* The same, or it is named as a logic analyser names its inputs: "D3". */
bool detect_name_is_an_input(const char *name);

/* The last number in the name, or -1. */
int detect_name_number(const char *name);

/* Whether two names that are alike differ in their last number at most. */
bool detect_names_share_port(const char *a, const char *b);

/* 1 for a positive leg, -1 for a negative one, 0 where the name does not say. */
int detect_name_leg(const char *name);

bool detect_name_says_clock(const char *name);

/* Bits: more for names that speak of a display link and lie near the top. */
double detect_name_evidence(const char *name);

#endif
