#include "io/formats/hdf5.h"

#include <dlfcn.h>
#include <hdf5.h>
#include <pthread.h>
#include <string.h>

#include "base/index.h"

/* clang-format off */
#define CALLS(EACH) \
  EACH(H5open) EACH(H5Eget_auto2) EACH(H5Eset_auto2) EACH(H5Fopen) EACH(H5Idec_ref) \
  EACH(H5Pcreate) EACH(H5Pset_elink_cb) EACH(H5Pget_external_count) EACH(H5Pget_layout) \
  EACH(H5Dopen2) EACH(H5Dget_create_plist) EACH(H5Dget_space) EACH(H5Dread) \
  EACH(H5Sget_simple_extent_ndims) EACH(H5Sget_simple_extent_dims) EACH(H5Sselect_hyperslab) \
  EACH(H5Screate_simple) EACH(H5T_NATIVE_DOUBLE_g) EACH(H5P_CLS_DATASET_ACCESS_ID_g)
/* clang-format on */

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member. */
#define DECLARE(name) __typeof__(name) *name;
#define FIND(name) found &= (*(void **)&h5.name = dlsym(library, #name)) != NULL;

/* Once loaded, the library stays. Not every build of it is safe for threads. */
static struct {
  CALLS(DECLARE)
  bool loaded;
} h5;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static gslg_status load(gslg_error *error) {
  if (h5.loaded)
    return GSLG_OK;
  void *library = dlopen(HDF5_SONAME, RTLD_NOW | RTLD_LOCAL);
  if (!library)
    library = dlopen(HDF5_FOLDER "/" HDF5_SONAME, RTLD_NOW | RTLD_LOCAL);
  bool found = library;
  if (library) {
    CALLS(FIND)
  }
  if (!found || h5.H5open() < 0)
    return FAIL(GSLG_BAD_INPUT, "cannot load %s, which reading it needs; install HDF5",
                HDF5_SONAME);
  h5.loaded = true;
  return GSLG_OK;
}

/* Each is closed in the end, if it is positive. */
typedef struct {
  hid_t file, access, array, creation, space, memory;
} Handles;

static void close_all(Handles *open) {
  const hid_t all[] = {open->memory, open->space,  open->creation,
                       open->array,  open->access, open->file};
  for (size_t k = 0; k < LENGTH(all); k++)
    if (all[k] > 0)
      h5.H5Idec_ref(all[k]);
}

static herr_t refuse_link(const char *parent_file, const char *parent_group, const char *file,
                          /* NOLINTNEXTLINE(readability-non-const-parameter): HDF5's signature. */
                          const char *object, unsigned *flags, hid_t access, void *context) {
  (void)parent_file, (void)parent_group, (void)file, (void)object, (void)flags, (void)access,
      (void)context;
  return -1;
}

static gslg_status open_array(Handles *open, const char *path, const char *name,
                              gslg_error *error) {
  enum { READ_ONLY = 0 };
  if ((open->file = h5.H5Fopen(path, READ_ONLY, H5P_DEFAULT)) < 0)
    return FAIL(GSLG_BAD_INPUT, "it is no HDF5 file, is damaged or cut short, or is still open in "
                                "the program that writes it");
  open->access = h5.H5Pcreate(*h5.H5P_CLS_DATASET_ACCESS_ID_g);
  if (h5.H5Pset_elink_cb(open->access, refuse_link, NULL) < 0 ||
      (open->array = h5.H5Dopen2(open->file, name, open->access)) < 0)
    return FAIL(GSLG_BAD_INPUT, "it has no array '%.200s', or that is damaged or in another file",
                name);
  open->creation = h5.H5Dget_create_plist(open->array);
  if (h5.H5Pget_external_count(open->creation) != 0 ||
      h5.H5Pget_layout(open->creation) == H5D_VIRTUAL)
    return FAIL(GSLG_BAD_INPUT,
                "the data of '%.200s' lie in other files; gather them with h5repack", name);
  open->space = h5.H5Dget_space(open->array);
  return GSLG_OK;
}

/* The number of entries selected, or -1 if the slab does not fit the array. */
static double select_slab(hid_t space, const Hyperslab *slab) {
  hsize_t size[MOST_AXES], start[MOST_AXES], stride[MOST_AXES], count[MOST_AXES];
  const int rank = h5.H5Sget_simple_extent_ndims(space);
  if (rank < 0 || rank > MOST_AXES || (slab->rank > 0 && slab->rank != rank) ||
      h5.H5Sget_simple_extent_dims(space, size, NULL) < 0)
    return -1;
  double total = 1;
  for (int k = 0; k < rank; k++)
    total *= slab->rank > 0 ? slab->count[k] : (double)size[k];
  for (int k = 0; k < slab->rank; k++) {
    if (!(slab->start[k] >= 0 && slab->stride[k] >= 1 && slab->stride[k] < 1e15 &&
          slab->count[k] >= 1 &&
          slab->start[k] + slab->stride[k] * (slab->count[k] - 1) < MIN((double)size[k], 1e15)))
      return -1;
    start[k] = (hsize_t)slab->start[k];
    stride[k] = (hsize_t)slab->stride[k];
    count[k] = (hsize_t)slab->count[k];
  }
  return slab->rank > 0 &&
                 h5.H5Sselect_hyperslab(space, H5S_SELECT_SET, start, stride, count, NULL) < 0
             ? -1
             : total;
}

static gslg_status read_array(const char *path, const char *name, const Hyperslab *slab,
                              size_t most, Pool *pool, Numbers *numbers, gslg_error *error) {
  Handles open __attribute__((cleanup(close_all))) = {0};
  TRY(open_array(&open, path, name, error));
  const double count = select_slab(open.space, slab);
  if (count < 0)
    return FAIL(GSLG_BAD_INPUT, "the part of '%.200s' that is asked for does not fit its shape",
                name);
  if (count > (double)most)
    return FAIL(GSLG_BAD_INPUT, "'%.200s' has %g numbers, more than a file of this size can hold",
                name, count);
  numbers->count = (size_t)count;
  ALLOCATE(pool, numbers->values, numbers->count);
  if (count == 0)
    return GSLG_OK;
  /* Of the selection's own shape, or HDF5 would place the numbers one by one. */
  hsize_t shape[MOST_AXES];
  for (int k = 0; k < slab->rank; k++)
    shape[k] = (hsize_t)slab->count[k];
  open.memory = slab->rank > 0 ? h5.H5Screate_simple(slab->rank, shape, NULL) : H5S_ALL;
  if (h5.H5Dread(open.array, *h5.H5T_NATIVE_DOUBLE_g, open.memory, open.space, H5P_DEFAULT,
                 numbers->values) < 0)
    return FAIL(GSLG_BAD_INPUT,
                "'%.200s' is damaged, holds no numbers, or needs a filter that HDF5 lacks", name);
  return GSLG_OK;
}

/* HDF5 prints its failures unless it is told not to; the host's own choice is put back. */
static gslg_status read_quietly(const char *path, const char *name, const Hyperslab *slab,
                                size_t most, Pool *pool, Numbers *numbers, gslg_error *error) {
  TRY(load(error));
  H5E_auto2_t printer = NULL;
  void *context = NULL;
  h5.H5Eget_auto2(H5E_DEFAULT, &printer, &context);
  h5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  const gslg_status status = read_array(path, name, slab, most, pool, numbers, error);
  h5.H5Eset_auto2(H5E_DEFAULT, printer, context);
  return status;
}

gslg_status hdf5_read(const char *path, const char *name, const Hyperslab *slab, size_t most,
                      Pool *pool, Numbers *numbers, gslg_error *error) {
  pthread_mutex_lock(&lock);
  const gslg_status status = read_quietly(path, name, slab, most, pool, numbers, error);
  pthread_mutex_unlock(&lock);
  return error_locate(error, status, "%s", path);
}
