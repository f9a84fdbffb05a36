/* The assignment problem, by the Hungarian method with potentials. */
#include <math.h>

#include "lvds/detect/hypothesis.h"

/* Columns and rows count from 1 here; column 0 holds the row that is being placed. */
typedef struct matching {
    double row_potential[DETECT_MAX_LANES + 1], column_potential[DETECT_MAX_LANES + 1];
    int row_of[DETECT_MAX_LANES + 1];
} matching;

static void place_row(matching *m, double costs[][DETECT_MAX_LANES], int columns, int row)
{
    double slack[DETECT_MAX_LANES + 1];
    int came_from[DETECT_MAX_LANES + 1] = {0}, column = 0;
    bool visited[DETECT_MAX_LANES + 1] = {false};
    for (int c = 0; c <= DETECT_MAX_LANES; c++)
        slack[c] = INFINITY;
    m->row_of[0] = row;
    while (m->row_of[column] != 0) {
        int from = m->row_of[column], next = 0;
        visited[column] = true;
        for (int c = 1; c <= columns; c++) {
            if (visited[c])
                continue;
            double reduced =
                costs[from - 1][c - 1] - m->row_potential[from] - m->column_potential[c];
            if (reduced < slack[c]) {
                slack[c] = reduced;
                came_from[c] = column;
            }
            if (next == 0 || slack[c] < slack[next])
                next = c;
        }
        double step = slack[next];
        for (int c = 0; c <= columns; c++) {
            if (visited[c]) {
                m->row_potential[m->row_of[c]] += step;
                m->column_potential[c] -= step;
            } else {
                slack[c] -= step;
            }
        }
        column = next;
    }
    for (; column != 0; column = came_from[column])
        m->row_of[column] = m->row_of[came_from[column]];
}

double detect_match(double costs[][DETECT_MAX_LANES], int rows, int columns, int *chosen)
{
    matching m = {0};
    for (int row = 1; row <= rows; row++)
        place_row(&m, costs, columns, row);
    double total = 0;
    for (int c = 1; c <= columns; c++) {
        if (m.row_of[c] == 0)
            continue;
        chosen[m.row_of[c] - 1] = c - 1;
        total += costs[m.row_of[c] - 1][c - 1];
    }
    return total;
}
