#include "scenario/json.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "scenario/encoding.h"

#define LONE_BACKSLASH '\xFF' /* stands for one while cJSON reads; no UTF-8 has this byte */

typedef struct {
    char *at, *end;
    int line;
    int *lines; /* of each value, in the order of the text */
    size_t count, capacity, most;
    text_t *error;
} scanner_t;

static bool fail(scanner_t *scanner, const char *problem)
{
    if (scanner->error->length == 0)
        text_add(scanner->error, "%s", problem);
    return false;
}

static bool unexpected(scanner_t *scanner, const char *wanted)
{
    if (scanner->error->length)
        return false;
    size_t length = MIN(strcspn(scanner->at, "\r\n"), 20);
    if (scanner->at == scanner->end)
        text_add(scanner->error, "the file ends where %s should follow. Close every { and [.", wanted);
    else if (starts_with(scanner->at, "\xE2\x80\x9C") || *scanner->at == '\'')
        text_add(scanner->error, "JSON needs straight double quotes (\"), and this line has another kind.");
    else
        text_add(scanner->error, "expected %s, but found `%.*s`.", wanted, (int)length, scanner->at);
    return false;
}

static void step(scanner_t *scanner)
{
    scanner->line += *scanner->at == '\n' || (*scanner->at == '\r' && scanner->at[1] != '\n');
    *scanner->at++ = ' ';
}

/* Blanks what it skips, so that cJSON never meets a comment. */
static void skip_space(scanner_t *scanner)
{
    while (scanner->at < scanner->end) {
        size_t length = 1;
        if (starts_with(scanner->at, "//")) {
            length = strcspn(scanner->at, "\r\n");
        } else if (starts_with(scanner->at, "/*")) {
            const char *close = strstr(scanner->at + 2, "*/");
            if (!close) {
                fail(scanner, "this comment is never closed. End it with */.");
                return;
            }
            length = (size_t)(close + 2 - scanner->at);
        } else if (starts_with(scanner->at, "\xC2\xA0")) { /* a no-break space, from a web page */
            length = 2;
        } else if (!isspace((uint8_t)*scanner->at)) {
            return;
        }
        while (length--)
            step(scanner);
    }
}

static long code_unit(const char *escape)
{
    char digits[5] = "";
    if (!starts_with(escape, "\\u") || strspn(escape + 2, "0123456789abcdefABCDEF") < 4)
        return -1;
    return strtol(memcpy(digits, escape + 2, 4), NULL, 16);
}

static bool scan_escape(scanner_t *scanner)
{
    long unit = code_unit(scanner->at);
    if (unit >= 0xD800 && unit < 0xDC00 && (code_unit(scanner->at + 6) & ~0x3FFL) == 0xDC00)
        scanner->at += 12;
    else if (unit > 0 && (unit & ~0x7FFL) != 0xD800)
        scanner->at += 6;
    else if (scanner->at[1] && strchr("\"\\/bfnrt", scanner->at[1]))
        scanner->at += 2;
    else if (unit >= 0)
        return fail(scanner, "this \\u starts no valid escape: it is half a character, or none.");
    else
        *scanner->at++ = LONE_BACKSLASH; /* as in a Windows path */
    return true;
}

static bool scan_string(scanner_t *scanner)
{
    for (scanner->at++; *scanner->at != '"';) {
        if ((uint8_t)*scanner->at < ' ' && *scanner->at != '\t')
            return fail(
                scanner,
                "this string is not closed on its line. Add the closing quote, and no backslash before it.");
        if (*scanner->at != '\\')
            scanner->at++;
        else if (!scan_escape(scanner))
            return false;
    }
    scanner->at++;
    return true;
}

static bool scan_digits(scanner_t *scanner)
{
    size_t length = strspn(scanner->at, "0123456789");
    scanner->at += length;
    return length > 0;
}

static bool scan_number(scanner_t *scanner)
{
    char *start = scanner->at;
    scanner->at += *scanner->at == '-';
    bool ok = !(scanner->at[0] == '0' && isdigit((uint8_t)scanner->at[1])) && scan_digits(scanner);
    if (ok && *scanner->at == '.') {
        scanner->at++;
        ok = scan_digits(scanner);
    }
    if (ok && tolower((uint8_t)*scanner->at) == 'e') {
        scanner->at += 1 + (scanner->at[1] == '+' || scanner->at[1] == '-');
        ok = scan_digits(scanner);
    }
    if (ok && scanner->at - start < 60 && !isalpha((uint8_t)scanner->at[strspn(scanner->at, " ")]))
        return true;
    scanner->at = start;
    return unexpected(scanner,
                      "a plain number (quantities and hexadecimal go in quotes: \"5 ms\", \"0x83\")");
}

static bool scan_value(scanner_t *scanner, int line, unsigned depth);

static bool scan_members(scanner_t *scanner, unsigned depth)
{
    bool is_object = *scanner->at++ == '{';
    char close = is_object ? '}' : ']';
    skip_space(scanner);
    for (unsigned count = 1; *scanner->at != close; count++) {
        int line = scanner->line;
        if (is_object) {
            if (count > JSON_MAX_KEYS)
                return fail(scanner, "this object has more than 1,000 keys.");
            if (*scanner->at != '"')
                return unexpected(scanner, "a key in double quotes");
            if (!scan_string(scanner))
                return false;
            skip_space(scanner);
            if (*scanner->at != ':')
                return unexpected(scanner, "a colon");
            scanner->at++;
            skip_space(scanner);
        }
        if (!scan_value(scanner, line, depth + 1))
            return false;
        skip_space(scanner);
        if (*scanner->at == close)
            break;
        if (*scanner->at != ',')
            return unexpected(scanner, is_object ? "a comma or }" : "a comma or ]");
        char *comma = scanner->at++;
        skip_space(scanner);
        if (*scanner->at == close)
            *comma = ' ';
    }
    scanner->at++;
    return true;
}

static bool scan_value(scanner_t *scanner, int line, unsigned depth)
{
    if (depth > JSON_MAX_DEPTH)
        return fail(scanner, "objects and lists are nested more than 32 deep.");
    if (scanner->count == scanner->most) {
        text_add(scanner->error, "the file has more than %s values.", show_count(scanner->most).text);
        return false;
    }
    scanner->lines =
        must_grow(scanner->lines, &scanner->capacity, scanner->count + 1, sizeof *scanner->lines);
    scanner->lines[scanner->count++] = line;
    char first = *scanner->at;
    if (first == '{' || first == '[')
        return scan_members(scanner, depth);
    if (first == '"')
        return scan_string(scanner);
    if (first == '-' || isdigit((uint8_t)first))
        return scan_number(scanner);
    static const char *const words[] = {"true", "false", "null"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (starts_with(scanner->at, words[i])) {
            scanner->at += strlen(words[i]);
            return true;
        }
    }
    return unexpected(scanner, "a value (text goes in double quotes)");
}

static void restore_backslashes(char *string)
{
    while (string && (string = strchr(string, LONE_BACKSLASH)))
        *string = '\\';
}

static bool attach_lines(scanner_t *scanner, cJSON *value, size_t *next)
{
    value->valueint = *next < scanner->count ? scanner->lines[(*next)++] : 0;
    restore_backslashes(value->valuestring);
    restore_backslashes(value->string);
    for (cJSON *member = value->child; member; member = member->next) {
        if (!attach_lines(scanner, member, next))
            return false;
        const cJSON *first =
            cJSON_IsObject(value) ? cJSON_GetObjectItemCaseSensitive(value, member->string) : member;
        if (first != member) {
            scanner->line = json_line(member);
            text_add(scanner->error, "the key \"%s\" is given twice, first on line %d. Remove one.",
                     member->string, json_line(first));
            return false;
        }
    }
    return true;
}

cJSON *json_parse_within(text_t *text, size_t most_values, int *error_line, text_t *error)
{
    bool is_text = encoding_to_utf8(text);
    scanner_t scanner = {
        .at = text->chars, .end = text->chars + text->length, .line = 1, .most = most_values, .error = error};
    skip_space(&scanner);
    if (!is_text)
        fail(&scanner, "this is not a text file. Save it as UTF-8.");
    else if (scanner.at == scanner.end)
        fail(&scanner, "the file is empty. A scenario is a JSON object, such as { \"platform\": \"fx3\" }.");
    else if (scan_value(&scanner, scanner.line, 0))
        skip_space(&scanner);
    if (scanner.at != scanner.end)
        unexpected(&scanner, "the end of the file");

    size_t next = 0;
    cJSON *root = error->length ? NULL : cJSON_Parse(text->chars);
    if (!root || !attach_lines(&scanner, root, &next)) {
        fail(&scanner, "this is not valid JSON.");
        cJSON_Delete(root);
        root = NULL;
    }
    *error_line = scanner.line;
    free(scanner.lines);
    return root;
}

void json_set_lines(cJSON *value, int line)
{
    value->valueint = line;
    for (cJSON *member = value->child; member; member = member->next)
        json_set_lines(member, line);
}

int json_index(const char *digits, size_t length)
{
    return length > 0 && length < 10 && strspn(digits, "0123456789") >= length ? (int)strtol(digits, NULL, 10)
                                                                               : -1;
}

const cJSON *json_find(const cJSON *root, const char *path)
{
    while (root && *path) {
        size_t length = strcspn(path, ".");
        char *key = must_format("%.*s", (int)length, path);
        root = cJSON_IsArray(root) ? cJSON_GetArrayItem(root, json_index(key, length))
                                   : cJSON_GetObjectItemCaseSensitive(root, key);
        free(key);
        path += length + (path[length] == '.');
    }
    return root;
}
