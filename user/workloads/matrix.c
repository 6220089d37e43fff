/*
 * The textbook's two loops. C stores a matrix row after row, so at 1024 x 1024 each row is a page:
 * going by rows faults once a page, going by columns once an element.
 *
 * The loops are unrolled because exact tracking makes every instruction cost two traps.
 */
#include <stdio.h>
#include <string.h>

#include "user/workloads/common/workload.h"

typedef volatile uintptr_t element;

static struct parameter size = {"N", 272, 1, 8192};

static const struct workload workload = {
    .name = "matrix",
    .required = "rows|columns",
    .summary = "Fills an N x N matrix of 4-byte integers row by row, or column by column.",
    .parameters = {&size},
};

/* Stores in each of `count` elements its own address. */
static void fill(element *next, uint32_t count, uint32_t stride)
{
#pragma GCC unroll 16
    for (; count > 0; count--, next += stride)
        *next = (uintptr_t)next;
}

/* Checks as much of a row as shares a page with its last element. Just used, that is resident. */
static void check_row(element *row, uint32_t n)
{
    element *last = row + n - 1;
    element *first = MAX(row, (element *)ROUND_DOWN((uintptr_t)last, PAGE_SIZE));
    uint32_t count = (uint32_t)(last - first) + 1, sum = 0;
    uint32_t expected = count * ((uintptr_t)first / 2 + (uintptr_t)last / 2);

#pragma GCC unroll 16
    for (element *next = first; next <= last; next++)
        sum += *next;
    if (sum != expected)
        workload_wrong_data(first, expected, sum);
}

static void by_rows(element *matrix, uint32_t n)
{
    for (element *row = matrix; row < matrix + n * n; row += n) {
        fill(row, n, 1);
        check_row(row, n);
    }
}

static void by_columns(element *matrix, uint32_t n)
{
    for (uint32_t column = 0; column < n - 1; column++)
        fill(matrix + column, n, n);
    for (element *row = matrix; row < matrix + n * n; row += n) {
        fill(row + n - 1, 1, n);
        check_row(row, n);
    }
}

int main(int argc, char **argv)
{
    const char *order = argc > 1 ? argv[1] : "";
    bool rows = strcmp(order, "rows") == 0, columns = strcmp(order, "columns") == 0;

    if (!rows && !columns && strcmp(order, "--help") != 0)
        workload_refuse(&workload, "the first argument must be rows or columns");
    workload_parse(&workload, argv + 1 + (rows || columns));

    uint32_t n = size.value, pages = ROUND_UP(n * n * sizeof(element), PAGE_SIZE) / PAGE_SIZE;
    (rows ? by_rows : by_columns)(workload_map(pages), n);
    printf("matrix: %u x %u by %s, %u pages, data correct\n", n, n, order, pages);
    return 0;
}
