#include "rtl/generated.h"

#include <regex.h>
#include <stdlib.h>

their_port_t *generated_ports(const char *header, size_t *count)
{
    regex_t pattern;
    regcomp(&pattern, "VL_(IN|OUT|INOUT)(8|16|64|W)?\\(\\(?&([A-Za-z0-9_]+)(\\)[^,]*)?,([0-9]+),([0-9]+)",
            REG_EXTENDED);
    their_port_t *ports = NULL;
    size_t capacity = 0;
    *count = 0;
    for (regmatch_t match[7]; regexec(&pattern, header, COUNT_OF(match), match, 0) == 0;
         header += match[0].rm_eo) {
        bool is_input = match[1].rm_eo - match[1].rm_so == 2, is_array = match[4].rm_so >= 0;
        if (is_array && !is_input)
            continue;
        const char *name = header + match[3].rm_so;
        name += starts_with(name, "__SYM__") ? strlen("__SYM__") : 0; /* a C++ keyword */
        unsigned high = (unsigned)strtoul(header + match[5].rm_so, NULL, 10),
                 low = (unsigned)strtoul(header + match[6].rm_so, NULL, 10);
        ports = must_grow(ports, &capacity, *count + 1, sizeof *ports);
        ports[(*count)++] = (their_port_t){must_format("%.*s", (int)(header + match[3].rm_eo - name), name),
                                           is_input ? PORT_IN : PORT_OUT, MAX(high, low) - MIN(high, low) + 1,
                                           MIN(high, low), is_array};
    }
    regfree(&pattern);
    return ports;
}

/* Looks back to the start of the statement, past any string. */
static bool is_being_printed(const char *code, const char *at)
{
    bool in_string = false;
    for (; at > code; at--) {
        in_string ^= at[0] == '"' && at[-1] != '\\';
        if (!in_string && (*at == ';' || *at == '{' || *at == '}'))
            return false;
        if (!in_string && starts_with(at, "VL_WRITEF"))
            return true;
    }
    return false;
}

bool generated_is_self_contained(const char *code)
{
    static const char *const outside[] = {"std::string", "VlQueue",    "VlAssocArray", "VlClassRef",
                                          "VL_RANDOM",   "VL_URANDOM", "VL_DIST_",     "VL_FOPEN",
                                          "VL_SYSTEM",   "// $c"};
    for (size_t i = 0; i < COUNT_OF(outside); i++)
        if (strstr(code, outside[i]))
            return false;
    for (const char *at = code; (at = strstr(at, "VL_TIME_")); at++)
        if (!is_being_printed(code, at))
            return false;
    return true;
}
