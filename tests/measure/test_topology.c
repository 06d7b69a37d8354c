#include <hwloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/paths.h"
#include "base/system_files.h"
#include "base/text.h"
#include "measure/topology.h"
#include "tests/support/unit.h"

static hwloc_bitmap_t cpus_named(const char *list) {
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(cpus, list), 0);
    return cpus;
}

static hwloc_topology_t synthetic(const char *description, const char *allowed) {
    hwloc_topology_t tree;
    assert_int_equal(hwloc_topology_init(&tree), 0);
    assert_int_equal(hwloc_topology_set_synthetic(tree, description), 0);
    assert_int_equal(hwloc_topology_load(tree), 0);
    hwloc_bitmap_t cpus = cpus_named(allowed);
    assert_int_equal(hwloc_topology_restrict(tree, cpus, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS), 0);
    hwloc_bitmap_free(cpus);
    return tree;
}

/* Frees the tree. */
static void expect_orders(hwloc_topology_t tree, const char *cores, const char *compact,
                          const char *scatter) {
    const char *wanted[] = {[PIN_CORES] = cores, [PIN_COMPACT] = compact, [PIN_SCATTER] = scatter};
    topology machine = topology_adopt(tree);
    for (pin_policy policy = 0; policy < PIN_POLICY_COUNT; policy++) {
        placement places = placement_by_policy(&machine, policy);
        char order[128] = "";
        for (size_t i = 0; i < places.count; i++)
            sprintf(strchr(order, '\0'), "%s%u", i ? " " : "", places.cpus[i]);
        assert_string_equal(order, wanted[policy]);
        free(places.cpus);
    }
    topology_free(&machine);
}

TEST(two_packages_with_smt) {
    expect_orders(synthetic("pack:2 core:2 pu:2", "0-"), "0 2 4 6 1 3 5 7", "0 1 2 3 4 5 6 7",
                  "0 4 2 6 1 5 3 7");
}

TEST(siblings_numbered_far_apart) {
    expect_orders(synthetic("core:2 pu:2(indexes=0,2,1,3)", "0-"), "0 1 2 3", "0 2 1 3", "0 1 2 3");
}

TEST(numa_nodes_inside_a_package) {
    expect_orders(synthetic("pack:1 numa:2 core:3 pu:1", "0-"), "0 1 2 3 4 5", "0 1 2 3 4 5",
                  "0 3 1 4 2 5");
}

TEST(no_core_objects) {
    expect_orders(synthetic("pack:2 pu:2", "0-"), "0 1 2 3", "0 1 2 3", "0 2 1 3");
}

TEST(a_cpuset_without_cpu_0) {
    expect_orders(synthetic("pack:2 core:2 pu:2", "1-3,6"), "1 2 6 3", "1 2 3 6", "1 6 2 3");
}

TEST(fast_cores_come_first) {
    hwloc_topology_t tree = synthetic("core:4 pu:2", "0,2,4-7");
    hwloc_bitmap_t slow = cpus_named("0,2"), fast = cpus_named("4-7");
    assert_int_equal(hwloc_cpukinds_register(tree, slow, 1, 0, NULL, 0), 0);
    assert_int_equal(hwloc_cpukinds_register(tree, fast, 9, 0, NULL, 0), 0);
    hwloc_bitmap_free(slow);
    hwloc_bitmap_free(fast);
    expect_orders(tree, "4 6 0 2 5 7", "4 5 6 7 0 2", "4 6 0 2 5 7");
}

TEST(a_list_stays_inside_the_cpuset_and_knows_its_room) {
    topology machine = topology_adopt(synthetic("core:4 pu:1", "1-3"));
    placement places;
    failure why;
    assert_false(placement_from_list(&machine, (unsigned[]){1, 0}, 2, &places, &why));
    assert_string_equal(why.text, "this process may not use CPU 0, only 1-3");
    assert_true(placement_from_list(&machine, (unsigned[]){3, 1, 3, 2}, 4, &places, &why));
    assert_int_equal(placement_room(&places), 2);
    machine.cpu_quota = 1;
    assert_int_equal(placement_room(&places), 1);
    free(places.cpus);
    topology_free(&machine);
}

static unsigned quota_after_writing(const char *folder, const char *name, const char *text) {
    failure why;
    const char *root = scratch_folder(&why);
    char *parent = text_format("%s/%s", root, folder), *path = text_format("%s/%s", parent, name);
    char *membership = text_format("%s/membership", root);
    assert_true(make_folders(parent, &why));
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
    unsigned quota = system_cpu_quota(membership, root);
    free(parent);
    free(path);
    free(membership);
    return quota;
}

TEST(the_tightest_cpu_quota_counts) {
    assert_int_equal(quota_after_writing(".", "membership", "1:cpu:/\n0::/a/b\n"), 0);
    assert_int_equal(quota_after_writing("a/b", "cpu.max", "max 100000\n"), 0);
    assert_int_equal(quota_after_writing("cpu", "cpu.cfs_period_us", "1000\n"), 0);
    assert_int_equal(quota_after_writing("cpu", "cpu.cfs_quota_us", "-1\n"), 0);
    assert_int_equal(quota_after_writing("cpu", "cpu.cfs_quota_us", "8000\n"), 8);
    assert_int_equal(quota_after_writing("a", "cpu.max", "350000 100000\n"), 3);
    assert_int_equal(quota_after_writing(".", "cpu.max", "50000 100000\n"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_packages_with_smt),
        cmocka_unit_test(siblings_numbered_far_apart),
        cmocka_unit_test(numa_nodes_inside_a_package),
        cmocka_unit_test(no_core_objects),
        cmocka_unit_test(a_cpuset_without_cpu_0),
        cmocka_unit_test(fast_cores_come_first),
        cmocka_unit_test(a_list_stays_inside_the_cpuset_and_knows_its_room),
        cmocka_unit_test(the_tightest_cpu_quota_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
