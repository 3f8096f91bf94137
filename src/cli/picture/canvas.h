/* A white page to draw on with cairo, measured in pixels from the top left. */
#pragma once

#include <cairo.h>

#include "base/error.h"

typedef struct {
  double left, top, width, height;
} Frame;

typedef enum { ALIGN_LEFT = 0, ALIGN_CENTRE = 1, ALIGN_RIGHT = 2 } Alignment;

enum { CANVAS_INK = 0x202020 };

/* A canvas that is destroyed on every return. Any failure shows when it is saved. */
typedef cairo_t *CanvasHandle;
#define LOCAL_CANVAS(name, width, height)                                                          \
  CanvasHandle name __attribute__((cleanup(canvas_destroy))) = canvas_create(width, height)

cairo_t *canvas_create(int width, int height);
void canvas_destroy(cairo_t **canvas);

/* Sets the colour, as 0xRRGGBB, of what is drawn next. */
void canvas_colour(cairo_t *canvas, uint32_t colour);

void canvas_line(cairo_t *canvas, double x0, double y0, double x1, double y1);
void canvas_outline(cairo_t *canvas, Frame frame);

/* One line, whose middle is at the height y. */
void canvas_text(cairo_t *canvas, double x, double y, Alignment alignment, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* As a PNG. */
gslg_status canvas_save(cairo_t *canvas, const char *path, gslg_error *error);
