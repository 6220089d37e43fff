#include "user/shell/words.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/spelling.h"

#define SPECIAL "&|<>;"

/* Takes the quotes out of the word at `*line`, and moves on. Returns its end, or NULL. */
static char *take_word(char **line)
{
    char *from = *line, *to = from, quote = '\0';

    for (; *from && (quote || !strchr(" " SPECIAL, *from)); from++) {
        if (quote ? *from == quote : *from == '\'' || *from == '"')
            quote = quote ? '\0' : *from;
        else
            *to++ = *from;
    }
    *line = from + strspn(from, " ");
    return quote ? NULL : to;
}

bool split_line(char *line, char *words[WORDS_MAX + 1], bool *background)
{
    line += strspn(line, " ");

    char next = *line; /* kept here, since the NUL that ends a word may overwrite it */
    while (next && !strchr("#" SPECIAL, next)) {
        *words++ = line;
        char *end = take_word(&line);
        if (!end) {
            printf("a quote is not closed\n");
            return false;
        }
        next = *line;
        *end = '\0';
    }
    *words = NULL;
    *background = next == '&';
    if (*background)
        next = line[1 + strspn(line + 1, " ")];
    if (next && next != '#')
        printf("one command a line, with & only at its end: there are no pipes or redirections\n");
    return !next || next == '#';
}

void join_words(char *text, size_t size, char **words)
{
    size_t length = 0;

    for (*text = '\0'; *words && length < size; words++)
        length += (size_t)snprintf(text + length, size - length, length ? " %s" : "%s", *words);
}

static bool parse_in_base(const char *word, int base, const char *what, uint32_t *number)
{
    char *end;
    unsigned long long value = strtoull(word, &end, base);
    bool valid = isxdigit(*word) && !*end && value <= UINT32_MAX;

    if (!valid)
        printf("cannot read '%s': expected %s\n", word, what);
    *number = (uint32_t)value;
    return valid;
}

bool parse_number(const char *word, const char *what, uint32_t *number)
{
    return parse_in_base(word, strncmp(word, "0x", 2) == 0 ? 16 : 10, what, number);
}

bool parse_address(const char *word, uint32_t *address)
{
    return parse_in_base(word, 16, "a 32-bit address in hexadecimal, such as 0x08048000", address);
}

bool parse_process(const char *word, struct process_info *process)
{
    uint32_t pid;

    if (!parse_number(word, "a pid, as ps shows it", &pid))
        return false;
    if (inspect_process_from(process, (int)pid) && process->pid == (int)pid)
        return true;
    printf("there is no process %u; ps lists them\n", pid);
    return false;
}

bool file_names(uint32_t index, char name[INFO_NAME_SIZE])
{
    struct file_info file;

    return inspect_file(&file, index) && strcpy(name, file.name);
}

bool policy_names(uint32_t index, char name[INFO_NAME_SIZE])
{
    struct policy_info policy;

    return inspect_policy(&policy, index) && strcpy(name, policy.name);
}

bool setting_names(uint32_t index, char name[INFO_NAME_SIZE])
{
    return index <= setting_count && strcpy(name, index ? setting_table[index - 1].name : "policy");
}

bool is_among(name_source *names, const char *word)
{
    char name[INFO_NAME_SIZE];

    for (uint32_t index = 0; names(index, name); index++)
        if (strcasecmp(name, word) == 0)
            return true;
    return false;
}

void refuse_name(const char *kind, const char *word, name_source *names, const char *advice)
{
    char name[INFO_NAME_SIZE], nearest[INFO_NAME_SIZE] = "";
    unsigned least = MIN(strlen(word), SPELLING_MAX) / 3 + 2; /* from here on, it is another word */

    for (uint32_t index = 0; names(index, name); index++) {
        bool same_letters = strcasecmp(name, word) == 0;
        unsigned distance = same_letters ? 0 : spelling_distance(name, word);
        if (*name && distance < least) {
            least = distance;
            strcpy(nearest, name);
        }
    }
    if (*nearest)
        printf("there is no %s '%s'; did you mean '%s'?\n", kind, word, nearest);
    else
        printf("there is no %s '%s'; %s\n", kind, word, advice);
}
