#include "lib/json.h"

#include "lib/format.h"
#include "lib/string.h"

static void (*output)(const char *text, size_t length);
static bool needs_comma;

void json_set_output(void (*write)(const char *text, size_t length))
{
    output = write;
}

static void put(const char *text)
{
    output(text, strlen(text));
}

static void put_value(const char *key, const char *text)
{
    if (needs_comma)
        put(",");
    if (key) {
        put("\"");
        put(key);
        put("\":");
    }
    put(text);
    needs_comma = true;
}

static void open_bracket(const char *key, const char *bracket)
{
    put_value(key, bracket);
    needs_comma = false;
}

static void close_bracket(const char *bracket)
{
    put(bracket);
    needs_comma = true;
}

void json_begin_event(const char *name)
{
    needs_comma = false;
    json_begin_object(NULL);
    json_string("event", name);
}

void json_end_event(void)
{
    close_bracket("}\n");
}

void json_begin_object(const char *key)
{
    open_bracket(key, "{");
}

void json_end_object(void)
{
    close_bracket("}");
}

void json_begin_array(const char *key)
{
    open_bracket(key, "[");
}

void json_end_array(void)
{
    close_bracket("]");
}

void json_null(const char *key)
{
    put_value(key, "null");
}

void json_bool(const char *key, bool value)
{
    put_value(key, value ? "true" : "false");
}

void json_number(const char *key, uint64_t value)
{
    char text[24];

    format(text, sizeof text, "%llu", (unsigned long long)value);
    put_value(key, text);
}

void json_ratio(const char *key, uint64_t numerator, uint64_t denominator)
{
    char text[32] = "0";

    if (denominator) {
        unsigned millionths = (unsigned)(numerator % denominator * 1000000 / denominator);
        format(text, sizeof text, "%llu.%06u", (unsigned long long)(numerator / denominator),
               millionths);
    }
    put_value(key, text);
}

void json_string(const char *key, const char *text)
{
    json_bytes(key, text, strlen(text));
}

void json_bytes(const char *key, const char *bytes, size_t length)
{
    size_t written = 0;

    put_value(key, "\"");
    for (size_t i = 0; i < length; i++) {
        unsigned char byte = (unsigned char)bytes[i];
        if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\')
            continue;
        char escape[8];
        format(escape, sizeof escape, "\\u%04x", byte);
        output(bytes + written, i - written);
        put(escape);
        written = i + 1;
    }
    output(bytes + written, length - written);
    put("\"");
}
