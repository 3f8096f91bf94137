#include "io/flow/flow_fit.h"

#include "base/incidence.h"
#include "io/flow/budget.h"
#include "io/flow/least_squares.h"
#include "io/flow/recovery.h"
#include "mesh/simplex.h"

/* Weights, against that of a cell's mean: of its balance, of a side, and of staying near the guess.
 */
static const double BALANCE = 3, SIDE = 4, INERTIA = 0.1;

/* A mean is corrected by at most this part of the slowest speed near it. At a jump the fit would
 * otherwise overshoot, and turn the slow side's flow around. */
static const double MOST_CORRECTION = 0.5;

enum { SMOOTHINGS = 8, SWEEPS = 8 };

typedef struct {
  const Volumes *volumes;
  double *given; /* by volume */
  double *u;     /* by vertex */
  SideFlow *flows;
  Freedom *freedoms;
  Goal *goals;
} Fit;

static void to_vector(const Mesh *mesh, int components, const double *row, Vector vector) {
  vector[2] = 0;
  if (components == 3)
    mesh_from_space(mesh, row, vector);
  else
    memcpy(vector, row, 2 * sizeof *row);
}

static void from_vector(const Mesh *mesh, int components, const Vector vector, double *row) {
  Vector old, old_xyz, xyz;
  if (components == mesh->dimension) {
    memcpy(row, vector, components * sizeof *row);
    return;
  }
  to_vector(mesh, components, row, old);
  mesh_vector_to_space(mesh, old, old_xyz);
  mesh_vector_to_space(mesh, vector, xyz);
  for (int k = 0; k < 3; k++)
    row[k] = (row[k] - old_xyz[k]) + xyz[k];
}

/* Point data are zero on a wall; on the rim of an opening they need only lie along it. */
static bool is_at_rest(const Volumes *volumes, Index s, int components, const double *at_vertices) {
  bool rests = false, along = true;
  FOR_TERMS_OF_ROW (term, volumes, volumes->volume_count + s) {
    Vector u = {0};
    to_vector(volumes->mesh, components, at_vertices + (Offset)term->vertex * components, u);
    rests |= dot(3, u, u) == 0;
    along &= sides_lies_along(&volumes->sides[s], u);
  }
  return rests && along;
}

/* Without a patch, point data may still show a wall. */
static gslg_status take_sides(const Fit *fit, const Raw *raw, gslg_error *error) {
  SCRATCH(scratch);
  const Volumes *volumes = fit->volumes;
  double *at_vertices;
  ALLOCATE(&scratch, at_vertices, (size_t)volumes->mesh->vertex_count * raw->components);
  nodal_from_points(volumes->file, raw, at_vertices);
  for (Index s = 0; s < volumes->side_count; s++) {
    SideFlow *flow = &fit->flows[s];
    const Offset patch = volumes->sides[s].patch;
    if (patch >= 0)
      to_vector(volumes->mesh, raw->components, raw->faces + patch * raw->components,
                flow->velocity);
    flow->known = patch >= 0 && isfinite(dot(3, flow->velocity, flow->velocity));
    if (!flow->known)
      *flow = (SideFlow){.known = is_at_rest(volumes, s, raw->components, at_vertices)};
  }
  return GSLG_OK;
}

/* Each volume's mean of its vertices' means of `value`. */
static void smooth(const Volumes *volumes, double *value, double *at_vertices) {
  for (VertexIndex v = 0; v < volumes->mesh->vertex_count; v++) {
    double sum = 0, size = 0;
    FOR_TERMS_AT_VERTEX (term, volumes, v)
      if (term->row < volumes->volume_count) {
        size += term->mean * volumes->rows[term->row].size;
        sum += term->mean * volumes->rows[term->row].size * value[term->row];
      }
    at_vertices[v] = sum / size;
  }
  for (Index r = 0; r < volumes->volume_count; r++) {
    value[r] = 0;
    FOR_TERMS_OF_ROW (term, volumes, r)
      value[r] += term->mean * at_vertices[term->vertex];
  }
}

/* Before the walls have a say in the guess: where they stop it is what the balance must mend. */
static gslg_status aim_at_balances(const Fit *fit, gslg_error *error) {
  SCRATCH(scratch);
  const Volumes *volumes = fit->volumes;
  double *divergence, *at_vertices;
  ALLOCATE(&scratch, divergence, volumes->volume_count);
  ALLOCATE(&scratch, at_vertices, volumes->mesh->vertex_count);
  for (Index r = 0; r < volumes->volume_count; r++)
    divergence[r] = volumes_flux(volumes, r, fit->u);
  for (int k = 0; k < SMOOTHINGS; k++)
    smooth(volumes, divergence, at_vertices);
  for (Index r = 0; r < volumes->volume_count; r++) {
    const double size = volumes->rows[r].size;
    fit->goals[r].flux = divergence[r];
    fit->goals[r].flux_weight = BALANCE * size * pow(size, 2.0 / volumes->mesh->dimension);
  }
  return GSLG_OK;
}

static void aim_at_mean(const Fit *fit, Index row, const double *wanted, double most,
                        double weight) {
  Goal *goal = &fit->goals[row];
  volumes_mean(fit->volumes, row, fit->u, goal->mean);
  const double gap = distance(3, wanted, goal->mean), part = gap > most ? most / gap : 1;
  for (int k = 0; k < 3; k++)
    goal->mean[k] += part * (wanted[k] - goal->mean[k]);
  goal->mean_weight = weight;
}

static void aim_at_side(const Fit *fit, Index s, double most) {
  const Volumes *volumes = fit->volumes;
  const SideFlow *flow = &fit->flows[s];
  const Index row = volumes->volume_count + s;
  const double weight = SIDE * volumes->rows[volumes->sides[s].volume].size;
  if (flow->open && flow->known) {
    aim_at_mean(fit, row, flow->velocity, most, weight);
    return;
  }
  const double now = flow->open ? volumes_flux(volumes, row, fit->u) : 0;
  fit->goals[row].flux = fmin(fmax(flow->speed, now - most), now + most);
  fit->goals[row].flux_weight = weight;
}

static gslg_status aim_at_means(const Fit *fit, gslg_error *error) {
  SCRATCH(scratch);
  const Volumes *volumes = fit->volumes;
  double *slowest, *most;
  ALLOCATE(&scratch, slowest, volumes->mesh->vertex_count);
  ALLOCATE(&scratch, most, volumes->volume_count);
  for (VertexIndex v = 0; v < volumes->mesh->vertex_count; v++) {
    slowest[v] = INFINITY;
    FOR_TERMS_AT_VERTEX (term, volumes, v)
      if (term->row < volumes->volume_count)
        slowest[v] = fmin(slowest[v], dot(3, fit->given + 3 * (Offset)term->row,
                                          fit->given + 3 * (Offset)term->row));
  }
  for (Index r = 0; r < volumes->volume_count; r++) {
    double square = INFINITY;
    FOR_TERMS_OF_ROW (term, volumes, r)
      square = fmin(square, slowest[term->vertex]);
    most[r] = MOST_CORRECTION * sqrt(square);
    aim_at_mean(fit, r, fit->given + 3 * (Offset)r, most[r], volumes->rows[r].size);
  }
  for (Index s = 0; s < volumes->side_count; s++)
    aim_at_side(fit, s, most[volumes->sides[s].volume]);
  return GSLG_OK;
}

/* Where the file gives an opening's velocity, the guess starts from that. */
static void start_from_patches(const Fit *fit) {
  const Volumes *volumes = fit->volumes;
  for (VertexIndex v = 0; v < volumes->mesh->vertex_count; v++) {
    Vector sum = {0};
    double total = 0;
    FOR_TERMS_AT_VERTEX (term, volumes, v) {
      const Index s = term->row - volumes->volume_count;
      if (s < 0 || !fit->flows[s].open || !fit->flows[s].known)
        continue;
      total += volumes_nearness(volumes, term);
      for (int k = 0; k < 3; k++)
        sum[k] += volumes_nearness(volumes, term) * fit->flows[s].velocity[k];
    }
    for (int k = 0; k < 3 && total > 0; k++)
      fit->u[3 * (Offset)v + k] = sum[k] / total;
  }
}

/* Adds `scale` times the push on each vertex of an opening's sides, which follows their flow. */
static void push(const Fit *fit, Offset count, const Index *sides, double scale, double *u) {
  const Volumes *volumes = fit->volumes;
  for (Offset m = 0; m < count; m++)
    FOR_TERMS_OF_ROW (term, volumes, volumes->volume_count + sides[m]) {
      double area = 0;
      FOR_TERMS_AT_VERTEX (other, volumes, term->vertex)
        if (other->row >= volumes->volume_count &&
            fit->flows[other->row - volumes->volume_count].open)
          area += other->mean * volumes->rows[other->row].size;
      Vector direction = {term->flux[0], term->flux[1], term->flux[2]};
      freedom_apply(&fit->freedoms[term->vertex], direction);
      for (int k = 0; k < 3; k++)
        u[3 * (Offset)term->vertex + k] += scale * fit->flows[sides[m]].speed *
                                           volumes->rows[term->row].size / area * direction[k];
    }
}

static double flux_through(const Volumes *volumes, Offset count, const Index *sides,
                           const double *u) {
  double flux = 0;
  for (Offset m = 0; m < count; m++) {
    const Index row = volumes->volume_count + sides[m];
    flux += volumes->rows[row].size * volumes_flux(volumes, row, u);
  }
  return flux;
}

static void meet_flux(const Fit *fit, Offset count, const Index *sides, double *zeros) {
  const Volumes *volumes = fit->volumes;
  double wanted = 0;
  for (Offset m = 0; m < count; m++)
    wanted += volumes->rows[volumes->volume_count + sides[m]].size * fit->flows[sides[m]].speed;
  push(fit, count, sides, 1, zeros);
  const double gain = flux_through(volumes, count, sides, zeros);
  for (Offset m = 0; m < count; m++)
    FOR_TERMS_OF_ROW (term, volumes, volumes->volume_count + sides[m])
      memset(zeros + 3 * (Offset)term->vertex, 0, sizeof(Vector));
  /* A single face within a flat wall has no vertex that may cross it. */
  if (gain / wanted > 0.01)
    push(fit, count, sides, (wanted - flux_through(volumes, count, sides, fit->u)) / gain, fit->u);
}

/* Openings that touch share vertices, so they take turns. */
static gslg_status meet_fluxes(const Fit *fit, gslg_error *error) {
  SCRATCH(scratch);
  const Index count = fit->volumes->side_count;
  Index *stretch;
  double *zeros;
  Incidence members;
  ALLOCATE(&scratch, stretch, count);
  CALLOCATE(&scratch, zeros, 3 * (size_t)fit->volumes->mesh->vertex_count);
  for (Index s = 0; s < count; s++)
    stretch[s] = fit->flows[s].stretch;
  TRY(incidence_build(&scratch, count, 1, stretch, count, &members, error));
  for (int sweep = 0; sweep < SWEEPS; sweep++)
    for (Index s = 0; s < count; s++)
      if (fit->flows[s].open && stretch[s] == s)
        meet_flux(fit, members.start[s + 1] - members.start[s], members.row + members.start[s],
                  zeros);
  return GSLG_OK;
}

static void report(const Fit *fit, gslg_error *remark) {
  const Volumes *volumes = fit->volumes;
  double in = 0, out = 0;
  Index guessed = 0;
  for (Index s = 0; s < volumes->side_count; s++) {
    const double flux = fit->flows[s].open ? flux_through(volumes, 1, &s, fit->u) : 0;
    *(flux < 0 ? &in : &out) += fabs(flux);
    guessed += !fit->flows[s].known;
  }
  error_write(remark,
              "the velocity in the cells is fitted by a continuous flow that brings in %.6g and "
              "takes out %.6g%s",
              in, out,
              guessed ? "; where the file has no patch values, the cells tell walls from openings"
                      : "");
}

gslg_status flow_fit(const Volumes *volumes, const Raw *raw, const double *in_cells, double *values,
                     gslg_error *remark, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = volumes->mesh;
  const Offset width = raw->components;
  Fit fit = {volumes};
  ALLOCATE(&scratch, fit.given, 3 * (size_t)volumes->volume_count);
  ALLOCATE(&scratch, fit.u, 3 * (size_t)mesh->vertex_count);
  ALLOCATE(&scratch, fit.freedoms, mesh->vertex_count);
  CALLOCATE(&scratch, fit.flows, volumes->side_count);
  CALLOCATE(&scratch, fit.goals, (size_t)volumes->volume_count + volumes->side_count);
  for (Offset r = 0; r < volumes->volume_count; r++)
    to_vector(mesh, raw->components, in_cells + volumes->cell[r] * width, fit.given + 3 * r);
  recovery_guess(volumes, fit.given, fit.u);
  TRY(take_sides(&fit, raw, error));
  TRY(sides_classify(volumes, fit.given, fit.flows, error));
  TRY(budget_close(volumes, fit.given, fit.flows, error));
  TRY(aim_at_balances(&fit, error));
  start_from_patches(&fit);
  TRY(walls_constrain(volumes, fit.flows, fit.given, fit.u, fit.freedoms, error));
  TRY(aim_at_means(&fit, error));
  TRY(least_squares_solve(volumes, fit.goals, fit.freedoms, INERTIA, fit.u, error));
  TRY(meet_fluxes(&fit, error));
  for (Offset v = 0; v < mesh->vertex_count; v++)
    from_vector(mesh, raw->components, fit.u + 3 * v, values + v * width);
  if (remark)
    report(&fit, remark);
  return GSLG_OK;
}
