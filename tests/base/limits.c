#include "base/limits.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

#include "support/check.h"

static void put(const char *root, const char *name, const char *text) {
  char path[512];
  snprintf(path, sizeof path, "%s/%s", root, name);
  for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  FILE *file = fopen(path, "w");
  assert_non_null(file);
  fputs(text, file);
  fclose(file);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

TEST(the_tightest_ancestor_of_a_version_2_group_limits_it) {
  char root[] = "machine-XXXXXX";
  assert_non_null(mkdtemp(root));
  assert_true(isinf(limits_processors(root)));
  put(root, "proc/self/cgroup", "0::/pod/box\n");
  put(root, "proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n");
  put(root, "sys/fs/cgroup/pod/box/cpu.max", "max 100000\n");
  put(root, "sys/fs/cgroup/pod/box/memory.max", "max\n");
  assert_true(isinf(limits_processors(root)));
  assert_near(limits_memory(root), 8192000, 0);
  put(root, "sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
  put(root, "sys/fs/cgroup/pod/memory.max", "5000\n");
  put(root, "sys/fs/cgroup/pod/memory.current", "3000\n");
  put(root, "sys/fs/cgroup/pod/memory.stat", "anon 2000\ninactive_file 400\nactive_file 100\n");
  assert_near(limits_processors(root), 2.5, 0);
  assert_near(limits_memory(root), 2500, 0);
  nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

TEST(a_version_1_quota_is_found_at_the_root_of_a_container) {
  char root[] = "machine-XXXXXX";
  assert_non_null(mkdtemp(root));
  put(root, "proc/self/cgroup", "5:memory:/box\n4:cpu,cpuacct:/box\n");
  put(root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  put(root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  assert_true(isinf(limits_processors(root)));
  put(root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "300000\n");
  assert_near(limits_processors(root), 3, 0);
  nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

TEST(the_cached_files_of_version_1_child_groups_count_as_free) {
  char root[] = "machine-XXXXXX";
  assert_non_null(mkdtemp(root));
  put(root, "proc/self/cgroup", "5:memory:/job/step\n");
  put(root, "sys/fs/cgroup/memory/job/memory.limit_in_bytes", "8000\n");
  put(root, "sys/fs/cgroup/memory/job/memory.usage_in_bytes", "7600\n");
  put(root, "sys/fs/cgroup/memory/job/memory.stat",
      "inactive_file 10\nactive_file 0\ntotal_inactive_file 7000\ntotal_active_file 500\n");
  assert_near(limits_memory(root), 7900, 0);
  nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_tightest_ancestor_of_a_version_2_group_limits_it),
      cmocka_unit_test(a_version_1_quota_is_found_at_the_root_of_a_container),
      cmocka_unit_test(the_cached_files_of_version_1_child_groups_count_as_free),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
