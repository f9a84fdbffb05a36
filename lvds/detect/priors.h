/* Every weight that detection uses, in bits: a weight of n makes a hypothesis 2^n times less
 * likely, or more likely where it is called evidence. They are estimates of how often real links
 * and real captures do these things. The picture's own evidence is in the same unit. */
#ifndef LVDS_DETECT_PRIORS_H
#define LVDS_DETECT_PRIORS_H

/* clang-format off */

/* Deciding. */
#define PRIOR_SETTLED                 7.0 /* a question is settled when every rival is this far behind */
#define PRIOR_CONFIRMED               4.0 /* the same for a declared answer, under a detailed picture */
#define PRIOR_MOST_FROM_PICTURE      24.0 /* no picture counts for more, so a larger weight is final */
#define PRIOR_WORTH_COMPLETING       14.0 /* a rival bit order this close is worked out in full */
#define PRIOR_ROUGH_STEP             19.0 /* bits a step; photographs and screens take fewer */
#define PRIOR_TIE_BREAK               0.02

/* Is there a link at all? Its evidence, with that of its DE, must exceed the first. */
#define PRIOR_NO_LINK                22.0
#define PRIOR_NO_DECLARED_LINK      (-24.0)
#define EVIDENCE_LINK_DUTY           10.0 /* the clock is high for 4 bits in 7, or for 3 */
#define EVIDENCE_SERIAL_LANE          4.0 /* each of up to four channels with edges on the bit grid */
#define PRIOR_DE_OFF_GRID            20.0
#define PRIOR_SLOW_CLOCK              4.0 /* below 10 MHz, and as much again below 2 MHz */
#define PRIOR_PAUSING_CLOCK          12.0
#define PRIOR_BRIEF_CLOCK             4.0 /* for each halving below 128 periods */
#define PRIOR_MANY_CHANNELS           2.5 /* for each doubling above 8 that move */
#define PRIOR_COUNTER                40.0 /* the words of the control lane merely count */
#define EVIDENCE_RECOVERED_CLOCK      6.0 /* with no clock, the control lane keeps to a grid of sevenths */

/* Which channel is the clock? */
#define EVIDENCE_CLOCK_NAME           4.0
#define EVIDENCE_CLOCK_HIGH_4         5.0
#define EVIDENCE_CLOCK_HIGH_3         3.0
#define PRIOR_UNSTEADY_CLOCK          5.0 /* at most */
#define PRIOR_NEGATIVE_LEG            3.0

/* What does a channel's name say? */
#define EVIDENCE_LINK_NAME            1.0 /* "lvds", "tx" and the like */
#define PRIOR_DEEPER_SCOPE            0.5 /* for each level of a design's hierarchy */
#define PRIOR_OTHER_SCOPE             2.0 /* a lane in another scope than its clock */
#define PRIOR_CLOCK_OF_OTHER_PORT     1.0
#define PRIOR_SHARED_CLOCK            4.0

/* Where do words start? */
#define PRIOR_INVERTED_CLOCK          3.0
#define PRIOR_ROTATED_WORDS           8.0
#define PRIOR_PORT_OFF_CLOCK          2.0 /* for each bit time */
#define PRIOR_MIRRORED                5.0 /* words are sent last bit first */
#define PRIOR_MIRRORED_AND_MORE      10.0 /* and rotated or with DE active low as well */
#define PRIOR_DE_ELSEWHERE           14.0 /* a private map has DE in another slot */

/* How are an FPGA's words arranged in its buses? */
#define PRIOR_WORDS_OTHER_END         2.0 /* the first bit on the wire is at the less usual end */
#define PRIOR_WORDS_INTERLEAVED       2.0 /* bit = slot * lanes + lane */
#define PRIOR_WORDS_DESCENDING        1.0 /* a bus's first lane is its highest */
#define PRIOR_WORDS_PADDED            1.0 /* a bus has unused bits */
#define PRIOR_WORDS_PADDED_BELOW      4.0 /* and they are its lowest */
#define PRIOR_WORDS_MIRRORED          5.0 /* beyond PRIOR_MIRRORED: the other end would need none */
#define PRIOR_WORDS_FAULT            14.0 /* each of: inverted lanes, DE active low, DE elsewhere */
#define PRIOR_WORDS_UNEXPLAINED      80.0 /* a busy blanking, a moving clock word or a lane left over */
#define PRIOR_WORDS_NO_LINES         24.0 /* DE marks out no lines of one length */

/* Which slot is DE? */
#define EVIDENCE_REGULAR_LINES        8.0
#define EVIDENCE_PER_LINE             1.0 /* for up to eight lines */
#define EVIDENCE_DE_MOVES             2.0 /* without regular lines */
#define EVIDENCE_ACTIVE_SHARE         4.0 /* times the share of a line that is active */
#define EVIDENCE_ACTIVE_HIGH          1.0
#define EVIDENCE_VERTICAL_BLANKING    6.0
#define EVIDENCE_HSYNC                6.0 /* a pulse in every blanking, and none in the lines */
#define EVIDENCE_HSYNC_ALONE          4.0 /* the same while DE rests */
#define EVIDENCE_COLOUR_IN_LINES      3.0
#define EVIDENCE_COLOUR_BLANKED       4.0 /* and at rest between them */
#define EVIDENCE_DECLARED_DE_LANE    10.0
#define EVIDENCE_PANELS_WIDTH         4.0 /* lines are as long as the declared panel has them */
#define EVIDENCE_NAMED_DE_LANE        9.0
#define EVIDENCE_THIRD_CHANNEL        0.8
#define PRIOR_IRREGULAR_LINES        40.0
#define PRIOR_LATER_LINES_IRREGULAR  16.0 /* times their share */
#define PRIOR_OVERLONG_LINE          12.0
#define PRIOR_NARROW_PICTURE          8.0 /* for each halving below 16 clocks */
#define PRIOR_WIDE_PICTURE            8.0 /* for each doubling above 4096 clocks */
#define PRIOR_LOW_PICTURE            10.0 /* for each halving below 12 lines */
#define PRIOR_SQUARE_WAVE            16.0 /* lines are as long as the gaps, as a counter's bit is */
#define PRIOR_MOSTLY_BLANKING         4.0 /* half a line; again for each doubling past 4 to 1 */
#define PRIOR_WAIVED_SHARE            0.5 /* of those five, with HS and blanked colour in place */
#define PRIOR_SYNC_IN_LINE            6.0 /* for each change in a line */
#define PRIOR_BUSY_SYNC              10.0 /* HS changes many times a line, or VS on most lines */
#define PRIOR_WORST_SYNCS            14.0 /* the sum of those two at most: the slots may be unused */
#define PRIOR_LOOKS_LIKE_HSYNC       14.0
#define PRIOR_FEW_LINES_ROTATED       6.0
#define PRIOR_FEW_LINES_ACTIVE_LOW    3.0

/* Is a channel a lane, or something else? */
#define EVIDENCE_SERIAL               8.0 /* it changes within words */
#define EVIDENCE_WHOLE_WORDS          2.0 /* it changes only between words, as black and white do */
#define PRIOR_SLOW_SIGNAL             8.0
#define PRIOR_NOISE                  24.0 /* its edges are off the bit grid, or its pulses too short */
#define PRIOR_PERIODIC               16.0
#define PRIOR_BUSY_IN_BLANKING       10.0 /* while the control lane's colour rests */
#define PRIOR_OTHER_NAME              3.0

/* How many ports and lanes are there? */
#define PRIOR_IDLE_LANE               8.0 /* under a detailed picture */
#define PRIOR_IDLE_LANE_PLAIN         0.8
#define PRIOR_SKIPPED_INPUT           1.5 /* an idle channel between two lanes is not one */
#define PRIOR_UNPROBED_LANE           6.0
#define PRIOR_SPARE_CLOCK             5.0
#define PRIOR_PORTS_SHARE_CLOCK       1.4
#define PRIOR_SPARE_DE                8.0
#define PRIOR_FEWER_PORTS            12.0 /* than the declared layout has */
#define EVIDENCE_DECLARED_DEPTH       1.0

/* Which lanes are these, if they are not all of a link's? */
#define PRIOR_LANES_MISSING           6.0 /* although there are enough for a whole link */
#define PRIOR_UNPROBED_PORT           8.0 /* for each doubling of the ports that DEs and clocks show */
#define PRIOR_CHANCE_ORDER            3.0 /* taken off the evidence that a higher bit is the busier */
#define EVIDENCE_PAIRED_WORD          5.0 /* each grey or saturated word, as a lane of two bits a colour has it */
#define EVIDENCE_COLOURS_WRAP         6.0 /* for VESA, without the lane of the top bits */
#define EVIDENCE_NONE_WRAP            3.0

/* How are the lanes wired? What the timing and the blanking say can settle a question. */
#define PRIOR_LANE_OFF_PORT           8.0 /* times the square of the bit times */
#define PRIOR_SLIPPED_BIT            26.0
#define PRIOR_COLOUR_PAST_LINE       16.0 /* colour runs into a blanking that is otherwise at rest */
#define PRIOR_COLOUR_IN_BLANKING      6.0
#define PRIOR_BLANKED_TO_ONES        18.0
#define PRIOR_NO_DE                  40.0
#define PRIOR_DE_POLARITIES_DIFFER   20.0
#define PRIOR_DE_ACTIVE_LOW           8.0
#define PRIOR_DE_OUT_OF_STEP          8.0 /* with its own pixels, where flags gave the order */
#define PRIOR_OWN_DE_IGNORED         12.0
#define PRIOR_COLOUR_FOLLOWS_DE       4.0 /* under a detailed picture */
#define PRIOR_BUSY_SPARE             12.0
#define PRIOR_BUSY_UNUSED_CONTROL     2.0
#define PRIOR_PORTS_FAR_APART         8.0

/* What names and habits say can only choose between answers that the signal leaves open. */
#define PRIOR_JEIDA                   2.0
#define PRIOR_RARER_LAYOUT            6.8 /* split or quad-interleaved; half under a plain picture */
#define PRIOR_INVERTED_PAIR           5.5
#define PRIOR_LANE_AGAINST_ORDER      2.0 /* each of these three is for one misplaced lane */
#define PRIOR_LANE_AGAINST_NAME       4.5 /* twice that under a plain picture, like the next */
#define PRIOR_LANE_AGAINST_FLAG       5.0
#define PRIOR_PORT_AGAINST_ORDER      1.5
#define PRIOR_PORT_AGAINST_NAME       4.0
#define PRIOR_LAYOUT_AGAINST_FLAG    10.0
#define PRIOR_MAP_AGAINST_FLAG        7.5
#define PRIOR_MOVING_SPARE            1.0
#define PRIOR_OFF_OWN_CLOCK          12.0
#define PRIOR_FIRST_PORT_WITHOUT_DE   6.0
#define PRIOR_PORT_WITHOUT_DE        12.0 /* only for choosing where the search starts */
#define PRIOR_PORT_OUT_OF_STEP        5.0 /* by over half a clock, with no DE to show it */
#define PRIOR_PORT_SKEW               3.0 /* for each clock, up to PRIOR_PORTS_FAR_APART */
#define PRIOR_REPEATED_SHARE          0.1 /* of a mistake's weight, where it recurs on another port */

/* clang-format on */

#endif
