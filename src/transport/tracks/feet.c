#include "transport/tracks/feet.h"

enum { MOST_LEGS = 256 };

/* The angle through which the velocity may turn in one Runge-Kutta step. The error of that step is
 * then about TURN^4 / 120 of its length. */
static const double TURN = 0.25;

/* Slow points count as this part of the fastest: their velocities may be rounding alone. */
static const double SLOW = 0.02;

void feet_init(Feet *feet, Pool *pool, const Space *space, gslg_feet method, Index count,
               const double *start) {
  *feet = (Feet){.pool = pool,
                 .space = space,
                 .method = method,
                 .count = start ? count : space->mesh->vertex_count,
                 .start = start ? start : space->mesh->coordinates};
}

static Offset numbers(const Feet *feet) {
  return (Offset)feet->count * feet->space->mesh->dimension;
}

static gslg_status set_legs(Feet *feet, int legs, gslg_error *error) {
  feet->legs = 0;
  if ((size_t)(legs * numbers(feet)) > feet->capacity) {
    RESIZE(feet->pool, feet->stops, legs * numbers(feet));
    feet->capacity = legs * numbers(feet);
  }
  feet->legs = legs;
  return GSLG_OK;
}

/* to = from - span velocity; `to` may be `velocity`. */
static gslg_status move_back(const Feet *feet, const double *from, double span,
                             const double *velocity, double *to, gslg_error *error) {
  const Box bounds = mesh_bounds(feet->space->mesh);
  const double farthest = FARTHEST * box_width(&bounds);
  const Offset count = numbers(feet);
  double lost = 0;
#pragma omp parallel for simd num_threads(team_size(feet->space->team, count / 2)) schedule(static) reduction(+ : lost)
  for (Offset i = 0; i < count; i++) {
    lost += fabs(span * velocity[i]) < farthest ? 0 : 1;
    to[i] = from[i] - span * velocity[i];
  }
  return lost > 0 ? flow_refuse_speed(feet->time, error) : GSLG_OK;
}

static gslg_status trace_euler(Feet *feet, Flow *flow, gslg_error *error) {
  TRY(set_legs(feet, 1, error));
  const double *velocity = feet->stops;
  if (feet->start == feet->space->mesh->coordinates)
    TRY(flow_at_vertices(flow, feet->time, &velocity, error));
  else
    TRY(flow_at_points(flow, feet->time, feet->count, feet->start, feet->stops, error));
  return move_back(feet, feet->start, feet->span, velocity, feet->stops, error);
}

/* The largest angle that the four slopes show: k1 - k2 - k3 + k4 is about |k| angle^2 / 4, whether
 * the track bends or the flow changes in time. */
static double largest_turn(const Feet *feet, double *const k[4]) {
  const int dimension = feet->space->mesh->dimension,
            threads = team_size(feet->space->team, numbers(feet));
  double fastest = 0, most = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(max : fastest)
  for (Offset i = 0; i < numbers(feet); i++)
    fastest = MAX(fastest, fabs(k[0][i]) + fabs(k[1][i]) + fabs(k[3][i]));
  if (fastest == 0)
    return 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(max : most)
  for (Offset p = 0; p < feet->count; p++) {
    double bend = 0, speed = SLOW * fastest;
    for (Offset i = p * dimension; i < (p + 1) * dimension; i++) {
      bend += fabs(k[0][i] - k[1][i] - k[2][i] + k[3][i]);
      speed += fabs(k[0][i]) + fabs(k[1][i]) + fabs(k[3][i]);
    }
    most = MAX(most, 3 * bend / speed);
  }
  return 2 * sqrt(most);
}

static gslg_status trace_leg(const Feet *feet, const Flow *flow, int leg, double *const k[4],
                             double *turn, gslg_error *error) {
  static const double part[4] = {0, 0.5, 0.5, 1};
  const double span = feet->span / feet->legs, *from = feet_after(feet, leg);
  double *to = feet->stops + leg * numbers(feet);
  for (int stage = 0; stage < 4; stage++) {
    if (stage > 0)
      TRY(move_back(feet, from, part[stage] * span, k[stage - 1], to, error));
    const double t = fmax(0, feet->time - (leg + part[stage]) * span);
    TRY(flow_at_points(flow, t, feet->count, stage > 0 ? to : from, k[stage], error));
  }
  *turn = fmax(*turn, largest_turn(feet, k));
#pragma omp parallel for num_threads(team_size(feet->space->team, numbers(feet))) schedule(static)
  for (Offset i = 0; i < numbers(feet); i++)
    to[i] = (k[0][i] + 2 * (k[1][i] + k[2][i]) + k[3][i]) / 6;
  return move_back(feet, from, span, to, to, error);
}

/* All points take the same legs, so that X stays one smooth map. More legs are tried for as long as
 * they help, which they do not at a jump in the velocity. */
static gslg_status trace_runge_kutta(Feet *feet, const Flow *flow, gslg_error *error) {
  SCRATCH(scratch);
  double *k[4], before = INFINITY;
  for (int stage = 0; stage < 4; stage++)
    ALLOCATE(&scratch, k[stage], numbers(feet));
  for (int legs = 1;;) {
    double turn = 0;
    TRY(set_legs(feet, legs, error));
    for (int leg = 0; leg < legs; leg++)
      TRY(trace_leg(feet, flow, leg, k, &turn, error));
    if (turn <= TURN || legs == MOST_LEGS || (turn > 0.9 * before && legs >= 32))
      return GSLG_OK;
    before = turn;
    legs = (int)fmin(MOST_LEGS, ceil(1.25 * legs * turn / TURN));
  }
}

gslg_status feet_update(Feet *feet, Flow *flow, double t, double span, gslg_error *error) {
  feet->time = t;
  feet->span = span;
  return feet->method == GSLG_FEET_EULER ? trace_euler(feet, flow, error)
                                         : trace_runge_kutta(feet, flow, error);
}
