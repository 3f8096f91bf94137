#include "picture/colour.h"

#include <math.h>

static double cube(double x) {
  return x * x * x;
}

static uint32_t srgb_channel(double linear) {
  const double x = fmin(fmax(linear, 0), 1);
  return (uint32_t)lround(255 * (x <= 0.0031308 ? 12.92 * x : 1.055 * pow(x, 1 / 2.4) - 0.055));
}

/* The matrices are those that define Ottosson's Oklab colour space. */
static uint32_t srgb_from_oklab(double lightness, double a, double b) {
  const double l = cube(lightness + 0.3963377774 * a + 0.2158037573 * b);
  const double m = cube(lightness - 0.1055613458 * a - 0.0638541728 * b);
  const double s = cube(lightness - 0.0894841775 * a - 1.2914855480 * b);
  return srgb_channel(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
         srgb_channel(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
         srgb_channel(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

uint32_t colour_map(double fraction) {
  const double lightness = 0.28 + 0.64 * fraction;
  const double hue = (310 - 205 * fraction) * M_PI / 180;
  /* Least among the teals, where sRGB has the least to give. */
  const double chroma = 0.092 + 0.22 * pow(fraction - 0.4, 2);
  return srgb_from_oklab(lightness, chroma * cos(hue), chroma * sin(hue));
}
