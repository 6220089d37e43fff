#include "tools/reader/doubts.h"

/* Fewer rows of three or four numbers, or any number of longer ones, may be a wrapped string. */
#define TABLE_ROWS  10
#define TABLE_WIDTH 4

static void advise_columns(const char *condition, const struct phrase *margins,
                           struct meanings columns, const struct survey *survey, const char *more)
{
    struct phrase options = {0};

    if (survey && survey->access_is_last)
        columns = (struct meanings){2, {columns.of[1], columns.of[0]}};
    meanings_spell(&options, "--columns", &columns);
    reply_advise(condition, "%s%s%s", margins->text, options.text, more);
}

/* The column that most likely holds the page or the address; of equals, the last. */
static unsigned find_place(const struct survey *survey)
{
    unsigned place = 0, best = 0;

    for (unsigned i = 0; i < survey->width; i++) {
        const struct surveyed_column *column = &survey->columns[i];
        char kind = survey->shape[i];
        unsigned score = kind == KIND_HEXADECIMAL                          ? 5
                         : kind == KIND_ACCESS || kind == KIND_OTHER       ? 0
                         : column_is_bits(column)                          ? 1
                         : i == 0 && column->counts_up && survey->rows > 2 ? 2
                                                                           : 3;
        if (score >= best) {
            best = score;
            place = i;
        }
    }
    return place;
}

/* The column, besides the place, that could be the process or the dirty bit; or -1. */
static int find_extra(const struct survey *survey, unsigned place)
{
    for (unsigned i = 0; i < survey->width; i++)
        if (i != place && strchr("nlp", survey->shape[i]) &&
            !(survey->columns[i].counts_up && survey->rows > 3))
            return (int)i;
    return -1;
}

static void advise_string(const struct survey *survey, const struct layout *layout)
{
    struct strays strays = survey->strays;

    strays.references *= survey->width;
    if (!strchr(survey->shape, KIND_OTHER))
        reply_advise("every item is a reference", "%s--format pages",
                     strays_options(&strays, layout).text);
}

static void advise_readings(const struct survey *survey, const struct layout *layout)
{
    struct phrase margins = strays_options(&survey->strays, layout);
    struct meanings columns = {survey->width, {MEANS_SKIP}};
    const char *access = strchr(survey->shape, KIND_ACCESS);
    unsigned place = find_place(survey);
    int extra = find_extra(survey, place);
    bool hexadecimal = survey->shape[place] == KIND_HEXADECIMAL;
    bool addresses = hexadecimal || layout->page_size;
    const char *radix = layout->radix || hexadecimal         ? ""
                        : survey->columns[place].has_letters ? " --radix 16"
                        : addresses                          ? " --radix 10"
                                                             : "";

    if (access)
        columns.of[access - survey->shape] = MEANS_ACCESS;
    columns.of[place] = addresses ? MEANS_ADDRESS : MEANS_PAGE;
    struct meanings plain = columns;
    if (extra >= 0) {
        columns.of[extra] = MEANS_DIRTY;
        if (!access && column_is_bits(&survey->columns[extra]))
            advise_columns("1 marks a write", &margins, columns, survey, radix);
        columns.of[extra] = MEANS_PROCESS;
        advise_columns("that is what they hold", &margins, columns, survey, radix);
    }
    advise_columns(meanings_have(&plain, MEANS_SKIP) ? "the rest does not matter"
                                                     : "they are pages",
                   &margins, plain, survey, radix);

    columns.of[place] = MEANS_ADDRESS;
    if (!addresses && !*radix && strchr("nl", survey->shape[place]) &&
        survey->columns[place].largest >= 1000) {
        advise_columns("they are decimal addresses", &margins, columns, survey, " --radix 10");
        if (access)
            advise_columns("hexadecimal ones", &margins, columns, survey, " --radix 16");
    }
    if (text_is_one_of(text_of(survey->shape), "nx nl nxn") && survey->columns[0].largest <= 3)
        reply_advise("0 reads, 1 writes and 2 fetches", "%s--format dinero", margins.text);
    bool has_0x = text_has_any(survey->first_row.text, "xX");
    if (!access && (!hexadecimal || (layout->page_size && (has_0x || layout->radix == 16))))
        advise_string(survey, layout);
}

/* Pages in order or with bits beside them, and what could be times. */
static bool looks_like_state(const struct survey *survey)
{
    const struct surveyed_column *columns = survey->columns;
    bool has_times = false, has_bits = false;

    for (unsigned i = 1; i < survey->width; i++) {
        has_times |= columns[i].largest >= 10 && strchr("nl", survey->shape[i]);
        has_bits |= column_is_bits(&columns[i]);
    }
    bool two_bits = column_is_bits(&columns[survey->width - 1]) &&
                    column_is_bits(&columns[survey->width - 2]) && !column_is_bits(&columns[0]);
    return survey->width > 2 && (survey->rows > 2 || survey->under_heading) &&
           survey->rows == survey->lines &&
           (two_bits || (has_times && (has_bits || columns[0].counts_up)));
}

void refuse_table(const struct survey *survey, const struct layout *layout)
{
    const char *shape = survey->shape;
    unsigned rows = survey->rows, width = survey->width;
    bool regular = !layout->arguments && rows >= survey->lines - survey->lines / 10;

    if (rows < 2 || !strpbrk(shape, "xlnp"))
        return;
    const char *example = reply_excerpt(survey->first_row.text);
    bool accesses = strchr(shape, KIND_ACCESS) && strpbrk(shape, "xln") && rows * 2 > survey->lines;
    bool addresses =
        strchr(shape, KIND_HEXADECIMAL) && strpbrk(shape, layout->page_size ? "npw" : "nlpw");

    if (regular && !accesses && !addresses && looks_like_state(survey)) {
        if (width <= TABLE_WIDTH)
            advise_readings(survey, layout);
        else
            advise_string(survey, layout);
        reply_refuse(survey->first_row.number,
                     "'%s' begins a table. If it is of the resident pages, it needs --state in "
                     "place of -f, and a heading such as 'page loaded used R M'. If not",
                     example);
    }
    if (accesses || (regular && (width == 2 || addresses || strchr(shape, KIND_OTHER) ||
                                 (survey->under_heading && width > 3) ||
                                 (rows >= TABLE_ROWS && width <= TABLE_WIDTH)))) {
        advise_readings(survey, layout);
        if (accesses && width == 2)
            reply_refuse(survey->first_row.number,
                         "lines like '%s' could hold pages or addresses, and addresses this short "
                         "would need their --page-size",
                         example);
        reply_refuse(survey->first_row.number,
                     "'%s': %s columns, such as process and page, need names", example,
                     width == 2   ? "two"
                     : width == 3 ? "three"
                                  : "its");
    }
}

void refuse_strays_around_table(const struct survey *survey, const struct layout *layout)
{
    const struct strays *strays = &survey->strays;
    struct phrase options = strays_options(strays, layout);

    if (!*options.text)
        return;
    reply_advise("that is what it holds", "%.*s", (int)strlen(options.text) - 1, options.text);
    if (strays->count)
        reply_refuse(strays->first.number, "'%s' is not a reference like the lines below it",
                     reply_excerpt(strays->first.text));
    reply_refuse(0, "the last line is not a reference like those above it");
}

void refuse_heading(const struct heading *heading, const struct layout *layout)
{
    struct meanings columns = heading->columns;
    const struct phrase no_margins = {0};
    int page = meanings_find(&columns, MEANS_PAGE);

    if (meanings_are_of_state(&columns)) {
        for (unsigned i = 0; i < columns.count; i++)
            if (columns.of[i] >= MEANS_FRAME)
                columns.of[i] = MEANS_SKIP;
        reply_advise("it lists the resident pages", "--state in place of -f");
        advise_columns("each row is a reference", &no_margins, columns, NULL, "");
        reply_refuse(heading->line.number, "'%s' heads a table of pages and their state",
                     reply_excerpt(heading->line.text));
    }
    if (page >= 0 && layout->page_size) {
        columns.of[page] = MEANS_ADDRESS;
        advise_columns("they are decimal addresses", &no_margins, columns, NULL, " --radix 10");
        reply_refuse(heading->line.number,
                     "the heading says that '%s' holds pages, on which --page-size has no effect. "
                     "Leave that out, or",
                     reply_excerpt(heading->names[page]));
    }
}
