#include "render/window/input.h"

#include "render/picture/colour.h"
#include "render/window/layout.h"
#include "tests/render/window/fixture.h"

TestSuite(window_input, .init = make_scene, .timeout = 120);

static window_command key(int code)
{
    return window_handle(&state, &scene, (window_event){.kind = WINDOW_KEY, .key = code});
}

static void type(const char *keys)
{
    while (*keys)
        key(*keys++);
}

static window_command point(window_event_kind kind, double x, double y, int direction)
{
    return window_handle(&state, &scene, (window_event){kind, 0, x, y, direction});
}

static window_command press_in(window_rect rect, double share)
{
    return point(WINDOW_PRESS, rect.x + share * rect.w, rect.y + rect.h / 2, 1);
}

static window_layout layout(void)
{
    return window_lay_out(&state, &scene);
}

static void assert_apart_and_inside(const window_rect *rects, size_t count, window_rect whole)
{
    const double slack = 1e-6;
    for (size_t i = 0; i < count; i++) {
        window_rect a = rects[i];
        if (a.w == 0)
            continue;
        bool inside = a.x >= whole.x && a.y >= whole.y && a.x + a.w <= whole.x + whole.w + slack &&
                      a.y + a.h <= whole.y + whole.h + slack;
        bool apart = true;
        for (const window_rect *b = rects; b < rects + i; b++)
            apart &= b->w == 0 || a.x + a.w <= b->x + slack || b->x + b->w <= a.x + slack ||
                     a.y + a.h <= b->y + slack || b->y + b->h <= a.y + slack;
        cr_assert(inside && apart, "part %zu at %gx%g, view %d", i, state.width, state.height,
                  state.tab);
    }
}

Test(window_input, only_a_doubtful_picture_has_a_banner_which_leads_to_the_report)
{
    lvds_findings_add(&report.findings, "stuck-bit", "read as it was sent");
    cr_assert_eq(layout().doubt.h, 0);
    lvds_findings_add(&report.findings, "closed-eye", "bits may be wrong");
    cr_assert_eq(layout().doubt.h, WINDOW_DOUBT_ROW_HEIGHT);
    lvds_findings_add(&report.ambiguous, "mapping", "a guess");
    cr_assert_eq(layout().doubt.h, 2 * WINDOW_DOUBT_ROW_HEIGHT);
    state.report_scroll = 100;
    press_in(layout().doubt, 0.3);
    cr_assert(state.tab == WINDOW_REPORT && state.report_scroll == 0);
    cr_assert_eq(layout().doubt.h, 0);
}

Test(window_input, parts_never_overlap_or_leave_the_window)
{
    static const double sizes[][2] = {
        {640, 400}, {800, 600}, {1280, 720}, {3840, 2160}, {700, 1400}};
    strcpy(scene.playback.problem, "damaged");
    lvds_findings_add(&report.ambiguous, "mapping", "a guess");
    for (size_t i = 0; i < LVDS_COUNT(sizes) * WINDOW_TAB_COUNT * 2; i++) {
        state.width = sizes[i % LVDS_COUNT(sizes)][0];
        state.height = sizes[i % LVDS_COUNT(sizes)][1];
        state.tab = i / LVDS_COUNT(sizes) % WINDOW_TAB_COUNT;
        state.sidebar_toggled = i % 2;
        window_layout l = layout();
        const window_rect parts[] = {
            l.tabs[0],       l.tabs[4],        l.title,          l.sidebar_button, l.help_button,
            l.banner,        l.sidebar,        l.back_button,    l.play_button,    l.forward_button,
            l.timeline,      l.position,       l.status,         l.doubt,          l.viewport,
            l.caption,       l.fit_button,     l.actual_button,  l.skew.verdict,   l.skew.seams[0],
            l.skew.seams[1], l.skew.edges,     l.skew.charts[0], l.skew.charts[1], l.skew.charts[2],
            l.wire.heading,  l.wire.magnifier, l.wire.traces};
        assert_apart_and_inside(parts, LVDS_COUNT(parts), l.whole);
    }
}

Test(window_input, every_control_is_in_sight_at_the_usual_size_and_scrolls_in_a_small_one)
{
    scene.playback.synthesised = true;
    scene.patterns = (const char *[]){"one", "two"};
    scene.pattern_count = 2;
    cr_assert_eq(layout().rows[window_control_find('r')].h, 0);
    key('a');
    window_layout l = layout();
    for (int control = 0; control < window_control_count; control++)
        cr_assert(l.rows[control].h > 0 &&
                  window_control_find(window_controls[control].key) == control);
    assert_apart_and_inside(l.rows, window_control_count, l.sidebar);
    state.height = 400;
    point(WINDOW_MOVE, 1200, 200, 0);
    for (int i = 0; i < 20; i++)
        point(WINDOW_WHEEL, 0, 0, -1);
    l = layout();
    assert_apart_and_inside(&l.rows[window_control_count - 1], 1, l.sidebar);
}

Test(window_input, tabs_follow_keys_and_clicks)
{
    key('4');
    cr_assert_eq(state.tab, WINDOW_MARGINS);
    for (int tab = WINDOW_MARGINS; tab < WINDOW_TAB_COUNT; tab++)
        key('\t');
    cr_assert_eq(state.tab, WINDOW_PICTURE);
    cr_assert_eq(press_in(layout().tabs[WINDOW_WIRE], 0.5).kind, WINDOW_PAUSE);
    cr_assert_eq(state.tab, WINDOW_WIRE);
}

static void assert_points_at(int x, int y)
{
    int at_x, at_y;
    bool found = window_pointed_pixel(&state, &scene, layout().viewport, &at_x, &at_y);
    cr_assert(found && at_x == x && at_y == y, "%d,%d at zoom %g", at_x, at_y, state.zoom);
}

static void point_at_pixel(int x, int y)
{
    window_placement place = window_place(&state, &scene, layout().viewport);
    point(WINDOW_MOVE, (place.left + (x + 0.4) * place.zoom) / state.scale,
          (place.top + (y + 0.4) * place.zoom) / state.scale, 0);
}

Test(window_input, zooming_keeps_the_pixel_under_the_pointer)
{
    for (state.scale = 1; state.scale <= 2; state.scale++) {
        key('f');
        point_at_pixel(190, 48);
        for (int i = 0; i < 20; i++) {
            point(WINDOW_WHEEL, 0, 0, 1);
            assert_points_at(190, 48);
        }
        cr_assert_eq(state.zoom, 192);
    }
}

Test(window_input, a_drag_pans_and_a_click_follows_the_pixel)
{
    type("++++");
    point_at_pixel(130, 50);
    double x = state.pointer_x, y = state.pointer_y;
    point(WINDOW_PRESS, x, y, 1);
    point(WINDOW_MOVE, x - 200, y + 90, 0);
    cr_assert_eq(point(WINDOW_RELEASE, 0, 0, 0).kind, WINDOW_NOTHING);
    assert_points_at(130, 50);
    point(WINDOW_PRESS, x - 200, y + 90, 1);
    cr_assert_eq(point(WINDOW_RELEASE, 0, 0, 0).kind, WINDOW_PAUSE);
    key(WINDOW_KEY_LEFT);
    key(WINDOW_KEY_DOWN);
    cr_assert(state.tab == WINDOW_WIRE && state.pixel_x == 129 && state.pixel_y == 51);
}

Test(window_input, the_timeline_seeks_unless_there_is_no_end)
{
    window_rect travel = window_travel(layout().timeline);
    window_command command = press_in(travel, 0.25);
    cr_assert(command.kind == WINDOW_SEEK && fabs(command.amount - 0.25) < 1e-9);
    cr_assert_eq(point(WINDOW_MOVE, 5000, 0, 0).amount, 1);
    point(WINDOW_RELEASE, 0, 0, 0);
    scene.playback.endless = true;
    cr_assert_eq(press_in(travel, 0.25).kind, WINDOW_NOTHING);
}

Test(window_input, sliders_set_faults_only_on_a_synthesised_link)
{
    key('x');
    cr_assert_eq(state.settings.faults.skew_lr_clocks, 0);
    scene.playback.synthesised = true;
    press_in(window_travel(layout().rows[window_control_find('x')]), 0.75);
    point(WINDOW_RELEASE, 0, 0, 0);
    type("Ejjuuu");
    const window_faults *faults = &state.settings.faults;
    cr_assert(faults->skew_lr_clocks == 5 && faults->skew_eo_ns == -0.5 &&
              faults->jitter_ps == 200 && fabs(faults->ber / 1e-7 - 1) < 1e-9);
}

Test(window_input, link_controls_change_the_rewiring_and_backspace_undoes_them)
{
    const window_rewiring *rewiring = &state.settings.rewiring;
    type("mmlonnnnnik");
    cr_assert_str_eq(rewiring->map->name, "vesa-24");
    cr_assert_str_eq(rewiring->layout->name, "quad-interleaved");
    cr_assert(rewiring->order == 1 && rewiring->flipped == 1u << (WINDOW_WIRES + 1) &&
              state.settings.no_deskew);
    key('M');
    cr_assert_str_eq(rewiring->map->name, "jeida-18");
    key('\b');
    cr_assert(!rewiring->map && !rewiring->flipped && !state.settings.no_deskew);
}

Test(window_input, register_controls_write_the_chosen_half)
{
    type("hhrVVV");
    uint8_t(*registers)[RENDER_COLOUR_REGISTERS] = state.settings.picture.registers;
    cr_assert_eq(render_register_levels(RENDER_L255 + 1, registers[1][RENDER_L255 + 1]), -3);
    cr_assert(registers[1][0] & RENDER_MODE_ENABLE);
    cr_assert_arr_eq(registers[0], (uint8_t[RENDER_COLOUR_REGISTERS]){0}, RENDER_COLOUR_REGISTERS);
}

Test(window_input, every_order_of_four_ports_is_offered_once)
{
    bool seen[256] = {0};
    int from[LVDS_MAX_PORTS], distinct = 0;
    for (int order = 0; order < window_port_order(4, 0, from); order++) {
        window_port_order(4, order, from);
        int code = from[0] | from[1] << 2 | from[2] << 4 | from[3] << 6;
        distinct +=
            !seen[code] && (1 << from[0] | 1 << from[1] | 1 << from[2] | 1 << from[3]) == 15;
        seen[code] = true;
    }
    cr_assert_eq(distinct, 24);
}
