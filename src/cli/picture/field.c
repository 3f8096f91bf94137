#include "picture/field.h"

#include <math.h>

#include "base/text.h"
#include "picture/axis.h"
#include "picture/colour.h"

enum { WIDEST = 900, TALLEST = 560, NARROWEST = 40, SHADES = 256 };
enum { MARGIN_LEFT = 90, MARGIN_TOP = 56, MARGIN_RIGHT = 170, MARGIN_BOTTOM = 62 };
enum { BAR_GAP = 28, BAR_WIDTH = 20, BAR_SHORTEST = 180 };

/* The plane that is shown, and its values by rows of pixels from the top. */
typedef struct {
  int across, up, normal; /* axes */
  double depth;           /* the coordinate along `normal` */
  int width, height;
  double *values;
  double low, high; /* the ends of the colour map */
} View;

static double extent(const gslg_mesh_info *mesh, int axis) {
  return mesh->high[axis] - mesh->low[axis];
}

static int choose_normal(const gslg_mesh_info *mesh) {
  if (mesh->dimension == 2)
    return 3 - mesh->axes[0] - mesh->axes[1];
  int normal = 2;
  for (int axis = 1; axis >= 0; axis--)
    if (extent(mesh, axis) < 0.95 * extent(mesh, normal))
      normal = axis;
  return normal;
}

/* True to scale, unless a side would be too thin to see. */
static View choose_view(const gslg_mesh_info *mesh) {
  View view = {.normal = choose_normal(mesh)};
  view.across = view.normal == 0 ? 1 : 0;
  view.up = view.normal == 2 ? 1 : 2;
  view.depth = mesh->low[view.normal] + extent(mesh, view.normal) / 2;
  if (fabs(view.depth) < extent(mesh, view.normal) / 100) /* a round body about the axis */
    view.depth = 0;
  const double scale = fmin(WIDEST / extent(mesh, view.across), TALLEST / extent(mesh, view.up));
  view.width = (int)fmax(round(scale * extent(mesh, view.across)), NARROWEST);
  view.height = (int)fmax(round(scale * extent(mesh, view.up)), NARROWEST);
  return view;
}

/* A tilted plane is seen along the axis that is nearest to its normal. */
static double depth_at(const View *view, const gslg_mesh_source *source, const double *point) {
  if (!source->tilted)
    return view->depth;
  return (source->level - source->normal[view->across] * point[view->across] -
          source->normal[view->up] * point[view->up]) /
         source->normal[view->normal];
}

static gslg_status sample(Pool *pool, View *view, const Model *model, const gslg_solver *solver,
                          int species, gslg_error *error) {
  const gslg_mesh_info *mesh = &model->info;
  gslg_mesh_source source;
  TRY(gslg_mesh_get_source(model->mesh, &source, error));
  const size_t count = (size_t)view->width * (size_t)view->height;
  SCRATCH(scratch);
  double *points;
  CALLOCATE(&scratch, points, 3 * count);
  CALLOCATE(pool, view->values, count);
  double *point = points;
  for (int row = 0; row < view->height; row++)
    for (int column = 0; column < view->width; column++, point += 3) {
      point[view->across] =
          mesh->low[view->across] + extent(mesh, view->across) * (column + 0.5) / view->width;
      point[view->up] = mesh->high[view->up] - extent(mesh, view->up) * (row + 0.5) / view->height;
      point[view->normal] = depth_at(view, &source, point);
    }
  return gslg_solver_probe(solver, species, count, points, view->values, error);
}

/* Between nodes a field of higher degree may overshoot; that does not widen the scale. */
static void choose_range(View *view, const gslg_measures *nodal) {
  double low = NAN, high = NAN;
  for (int i = 0; i < view->width * view->height; i++) {
    if (isfinite(view->values[i]))
      view->values[i] = fmin(fmax(view->values[i], nodal->min), nodal->max);
    low = fmin(low, view->values[i]);
    high = fmax(high, view->values[i]);
  }
  if (!isfinite(high - low))
    low = high = 0;
  /* A constant field would otherwise be a picture of its round-off. */
  const double size = fmax(fabs(low), fabs(high));
  const double margin = size < 1e-290 ? 1 : high - low < 1e-9 * size ? size / 10 : 0;
  view->low = low - margin;
  view->high = high + margin;
}

static void paint_values(cairo_t *canvas, const View *view, Frame frame) {
  uint32_t shades[SHADES];
  for (int i = 0; i < SHADES; i++)
    shades[i] = colour_map(i / (SHADES - 1.0));
  cairo_surface_t *surface = cairo_get_target(canvas);
  cairo_surface_flush(surface);
  uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(surface);
  if (!pixels)
    return;
  const int stride = cairo_image_surface_get_stride(surface) / (int)sizeof *pixels;
  pixels += (int)frame.top * stride + (int)frame.left;
  for (int row = 0; row < view->height; row++)
    for (int column = 0; column < view->width; column++) {
      const double fraction =
          (view->values[row * view->width + column] - view->low) / (view->high - view->low);
      if (fraction >= 0 && fraction <= 1)
        pixels[row * stride + column] = shades[lround(fraction * (SHADES - 1))];
    }
  cairo_surface_mark_dirty(surface);
}

static void draw_space_axis(cairo_t *canvas, Frame frame, Side side, const gslg_mesh_info *mesh,
                            int direction) {
  const Axis axis = {frame, side, mesh->low[direction], mesh->high[direction], false};
  axis_draw(canvas, &axis);
  axis_title(canvas, &axis, (const char[]){"xyz"[direction], '\0'});
}

static void draw_colour_bar(cairo_t *canvas, const View *view, Frame bar, const char *name) {
  for (int row = 0; row < bar.height; row++) {
    canvas_colour(canvas, colour_map(1 - (row + 0.5) / bar.height));
    cairo_rectangle(canvas, bar.left, bar.top + row, bar.width, 1);
    cairo_fill(canvas);
  }
  canvas_colour(canvas, CANVAS_INK);
  canvas_outline(canvas, bar);
  const Axis axis = {bar, SIDE_RIGHT, view->low, view->high, false};
  axis_draw(canvas, &axis);
  axis_title(canvas, &axis, name);
}

static void draw_caption(cairo_t *canvas, const View *view, Frame frame,
                         const gslg_solver_info *info) {
  const double x = frame.left + frame.width / 2, y = frame.top - 38;
  char when[32] = "steady state";
  if (info->linear != GSLG_LINEAR_LU)
    text_format(when, sizeof when, "t = %.6g", info->time);
  if (info->dimension == 3)
    canvas_text(canvas, x, y, ALIGN_CENTRE, "%s, slice at %c = %.6g", when, 'x' + view->normal,
                view->depth);
  else
    canvas_text(canvas, x, y, ALIGN_CENTRE, "%s", when);
}

gslg_status picture_field(const Model *model, const gslg_solver *solver, int species,
                          const char *path, gslg_error *error) {
  SCRATCH(scratch);
  gslg_solver_info info;
  TRY(gslg_solver_get_info(solver, &info, error));
  View view = choose_view(&model->info);
  TRY(sample(&scratch, &view, model, solver, species, error));
  gslg_measures measures;
  TRY(gslg_solver_measure(solver, species, &measures, error));
  choose_range(&view, &measures);

  const int height = view.height > BAR_SHORTEST ? view.height : BAR_SHORTEST;
  const Frame frame = {MARGIN_LEFT, MARGIN_TOP, view.width, view.height};
  const Frame bar = {MARGIN_LEFT + view.width + BAR_GAP, MARGIN_TOP, BAR_WIDTH, height};
  LOCAL_CANVAS(canvas, MARGIN_LEFT + view.width + MARGIN_RIGHT,
               MARGIN_TOP + height + MARGIN_BOTTOM);
  paint_values(canvas, &view, frame);
  canvas_outline(canvas, frame);
  draw_space_axis(canvas, frame, SIDE_BOTTOM, &model->info, view.across);
  draw_space_axis(canvas, frame, SIDE_LEFT, &model->info, view.up);
  draw_colour_bar(canvas, &view, bar, model->spec->species[species].name);
  draw_caption(canvas, &view, frame, &info);
  return canvas_save(canvas, path, error);
}
