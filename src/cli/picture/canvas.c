#include "picture/canvas.h"

#include <stdarg.h>

#include "base/unicode.h"
#include "support/draft.h"

enum { FONT_SIZE = 14 };

cairo_t *canvas_create(int width, int height) {
  cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  cairo_t *canvas = cairo_create(surface);
  cairo_surface_destroy(surface);
  canvas_colour(canvas, 0xFFFFFF);
  cairo_paint(canvas);
  canvas_colour(canvas, CANVAS_INK);
  cairo_set_line_width(canvas, 1);
  cairo_select_font_face(canvas, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(canvas, FONT_SIZE);
  return canvas;
}

void canvas_destroy(cairo_t **canvas) {
  cairo_destroy(*canvas);
}

void canvas_colour(cairo_t *canvas, uint32_t colour) {
  cairo_set_source_rgb(canvas, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                       (colour & 255) / 255.0);
}

void canvas_line(cairo_t *canvas, double x0, double y0, double x1, double y1) {
  cairo_move_to(canvas, x0, y0);
  cairo_line_to(canvas, x1, y1);
  cairo_stroke(canvas);
}

void canvas_outline(cairo_t *canvas, Frame frame) {
  cairo_rectangle(canvas, frame.left - 0.5, frame.top - 0.5, frame.width + 1, frame.height + 1);
  cairo_stroke(canvas);
}

void canvas_text(cairo_t *canvas, double x, double y, Alignment alignment, const char *format,
                 ...) {
  char text[160];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  unicode_make_printable(text);
  cairo_text_extents_t extents;
  cairo_text_extents(canvas, text, &extents);
  cairo_move_to(canvas, x - extents.x_advance * alignment / 2, y + 0.36 * FONT_SIZE);
  cairo_show_text(canvas, text);
  cairo_new_path(canvas);
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned size) {
  return fwrite(bytes, 1, size, stream) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
}

gslg_status canvas_save(cairo_t *canvas, const char *path, gslg_error *error) {
  LOCAL_DRAFT(png);
  TRY(draft_open(&png, error));
  cairo_status_t status = cairo_status(canvas);
  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_write_to_png_stream(cairo_get_target(canvas), write_bytes, png.stream);
  if (status != CAIRO_STATUS_SUCCESS)
    return FAIL(GSLG_WRITE_FAILED, "%s: cannot draw the picture: %s", path,
                cairo_status_to_string(status));
  return draft_save(&png, path, error);
}
