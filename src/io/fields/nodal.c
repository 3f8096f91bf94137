#include "io/fields/nodal.h"

#include "mesh/simplex.h"

/* Gives the vertices that a split added the means that they are. */
static void share_out(const FileMesh *file, Offset width, double *values) {
  const Share *shares = file->origin.shares;
  for (Offset s = 0; s < file->origin.share_count; s++) {
    const Offset added = file->mesh->vertex_of_given[shares[s].added],
                 from = file->mesh->vertex_of_given[shares[s].from];
    const bool first = s == 0 || shares[s].added != shares[s - 1].added;
    for (int k = 0; k < width; k++)
      values[added * width + k] =
          (first ? 0 : values[added * width + k]) + shares[s].weight * values[from * width + k];
  }
}

void nodal_from_points(const FileMesh *file, const Raw *raw, double *values) {
  const Offset width = raw->components;
  for (Offset k = 0; k < file->mesh->vertex_count * width; k++)
    values[k] = NAN;
  for (Index p = 0; p < file->dataset.point_count; p++) {
    const Offset vertex = file_mesh_vertex(file, p);
    if (vertex >= 0 && !isnan(raw->points[p * width]))
      memcpy(values + vertex * width, raw->points + p * width, width * sizeof *values);
  }
  share_out(file, width, values);
}

/* The row that cell i has for a vertex of one of its simplices, or NULL. */
static const double *row_for(const FileMesh *file, const Raw *raw, Index i, VertexIndex vertex) {
  const CellList *cells = &file->dataset.cells[file->origin.dimension];
  if (raw->cells)
    return raw->cells + (Offset)i * raw->components;
  const Cell cell = cell_at(cells, i);
  for (int c = 0; c < cell_corners(cell); c++)
    if (file_mesh_vertex(file, cell.nodes[c]) == vertex)
      return raw->corners + (cells->start[i] + c) * raw->components;
  return NULL;
}

gslg_status nodal_by_averaging(const FileMesh *file, const Raw *raw, double *values,
                               gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = file->mesh;
  const Origin *origin = &file->origin;
  const CellList *cells = &file->dataset.cells[origin->dimension];
  const Offset width = raw->components;
  double *volume;
  bool *counted;
  CALLOCATE(&scratch, volume, mesh->vertex_count);
  CALLOCATE(&scratch, counted, cells->count);
  memset(values, 0, sizeof *values * mesh->vertex_count * width);
  for (Index i = 0; i < cells->count; i++) {
    const Index original = origin->original[i];
    if (counted[original] ||
        isnan(raw->cells ? raw->cells[i * width] : raw->corners[cells->start[i] * width]))
      continue;
    counted[original] = true;
    for (CellIndex given = origin->first_cell[original]; given < origin->first_cell[original + 1];
         given++) {
      const CellIndex cell = mesh->cell_of_given[given];
      const double weight = simplex_volume(mesh->dimension, simplex_of_cell(mesh, cell));
      for (int c = 0; c <= mesh->dimension; c++) {
        const VertexIndex vertex = mesh_cell(mesh, cell)[c];
        const double *row = row_for(file, raw, i, vertex);
        volume[vertex] += row ? weight : 0;
        for (int k = 0; row && k < width; k++)
          values[vertex * width + k] += weight * row[k];
      }
    }
  }
  for (Offset k = 0; k < mesh->vertex_count * width; k++)
    values[k] = volume[k / width] > 0 ? values[k] / volume[k / width] : NAN;
  if (raw->corners)
    share_out(file, width, values);
  return GSLG_OK;
}

void nodal_in_cells(const FileMesh *file, const Raw *raw, double *values) {
  const Origin *origin = &file->origin;
  const Offset width = raw->components;
  for (Index i = 0; i < file->dataset.cells[origin->dimension].count; i++) {
    const CellIndex *first = origin->first_cell + origin->original[i];
    if (origin->original[i] != i && isnan(raw->cells[i * width]))
      continue;
    for (CellIndex given = first[0]; given < first[1]; given++)
      memcpy(values + file->mesh->cell_of_given[given] * width, raw->cells + i * width,
             width * sizeof *values);
  }
}

bool nodal_is_plane(const FileMesh *file, const Raw *raw) {
  const Dataset *dataset = &file->dataset;
  const CellList *cells = &dataset->cells[3];
  const Offset width = raw->components;
  const double *rows = raw->cells ? raw->cells : raw->corners ? raw->corners : raw->points;
  const Offset count = raw->cells     ? cells->count
                       : raw->corners ? cells->start[cells->count]
                                      : dataset->point_count;
  double largest = 0, stray = 0;
  for (Offset k = 0; k < count * width; k++) {
    largest = fmax(largest, fabs(rows[k]));
    stray = width == 3 && k % 3 == file->mesh->axes[2] ? fmax(stray, fabs(rows[k])) : stray;
  }
  for (Index i = 0; !raw->cells && i < cells->count; i++) {
    const Cell cell = cell_at(cells, i);
    for (int a = 0; a < cell_corners(cell); a++)
      for (int b = 0; b < a && cell.nodes[a] != END_OF_FACE; b++) {
        if (cell.nodes[b] == END_OF_FACE ||
            file_mesh_vertex(file, cell.nodes[a]) != file_mesh_vertex(file, cell.nodes[b]))
          continue;
        const Offset one = raw->corners ? cells->start[i] + a : cell.nodes[a],
                     other = raw->corners ? cells->start[i] + b : cell.nodes[b];
        for (int k = 0; k < width; k++)
          stray = fmax(stray, fabs(rows[one * width + k] - rows[other * width + k]));
        break;
      }
  }
  return stray <= LAYER_NOISE * largest;
}
