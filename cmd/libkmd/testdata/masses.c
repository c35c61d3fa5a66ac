/* Tests masses and amounts through the header. `make test-c` runs it. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "kmd.h"

static const double values[2][3] = {{1, 2, 9}, {4, 3, 1}};
static const kmd_matrix costs = {.rows = 2, .cols = 3, .values = values};
static const double stock[] = {5, 3}, orders[] = {2, 4, 2};

static void expect_the_plan(const kmd_result *result) {
    const double amounts[] = {2, 3, 1, 2};
    assert(result->status == KMD_OPTIMAL && result->total == 13 && result->pairs == 4);
    assert(memcmp(kmd_amounts(result), amounts, sizeof amounts) == 0);
}

static void test_masses_in_the_query_string(void) {
    kmd_result *result = kmd_solve(&costs, 1, "row_mass=5,3&col_mass=2,4,2", NULL);
    expect_the_plan(result);
    kmd_free(result);
}

static void test_masses_in_lists_are_solved_and_verified(void) {
    const kmd_list lists[] = {{"row_mass", stock, 2, 0}, {"col_mass", orders, 3, 0}};
    kmd_result *result = kmd_solve_with(&costs, 1, "duals", lists, 2, NULL);
    expect_the_plan(result);
    assert(kmd_verify_with(&costs, NULL, lists, 2, result, (int64_t)result->size, NULL) == NULL);

    kmd_result *failure = kmd_verify_with(&costs, NULL, lists, 1, result, (int64_t)result->size, NULL);
    assert(failure != NULL);
    kmd_free(failure);
    kmd_free(result);
}

static void test_a_list_is_for_its_own_problem(void) {
    const kmd_matrix both[] = {costs, costs};
    const kmd_list lists[] = {{"row_mass", stock, 2, 1}, {"col_mass", orders, 3, 1}};
    kmd_result *first = kmd_solve_with(both, 2, NULL, lists, 2, NULL);
    assert(first->total == 2 && kmd_amounts(first) == NULL);
    expect_the_plan((const kmd_result *)((const char *)first + first->size));
    kmd_free(first);
}

static void expect_refusal(kmd_list list, const char *cause) {
    kmd_result *result = kmd_solve_with(&costs, 1, NULL, &list, 1, NULL);
    char error[256];
    snprintf(error, sizeof error, "%.*s", (int)result->json_size, kmd_json(result));
    assert(result->status == KMD_FAILED && strstr(error, cause));
    kmd_free(result);
}

static void test_bad_lists_are_refused(void) {
    expect_refusal((kmd_list){"row_mass", stock, 2, 1}, "problem 1");
    expect_refusal((kmd_list){"row_mass", stock, 2, -1}, "problem -1");
    expect_refusal((kmd_list){"row_mass", stock, 0, 0}, "no numbers");
    expect_refusal((kmd_list){"row_mass", NULL, 2, 0}, "no numbers");
    expect_refusal((kmd_list){"row_mass", orders, 3, 0}, "has 3 numbers");
    expect_refusal((kmd_list){"moved_mass", stock, 2, 0}, "needs one");
    expect_refusal((kmd_list){"row_max", stock, 2, 0}, "must be for row_mass");
    expect_refusal((kmd_list){NULL, stock, 2, 0}, "must be for row_mass");
}

int main(void) {
    test_masses_in_the_query_string();
    test_masses_in_lists_are_solved_and_verified();
    test_a_list_is_for_its_own_problem();
    test_bad_lists_are_refused();
    return 0;
}
