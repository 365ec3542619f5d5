#include "host/u3v/xml.h"

#include <ctype.h>
#include <expat.h>
#include <stdlib.h>
#include <zip.h>

#define MOST_DEPTH 64

typedef struct {
    XML_Parser parser;
    xml_t *root, *open;
    xml_t **link; /* where the next element goes */
    unsigned depth;
} builder_t;

static void on_start(void *owner, const char *tag, const char **attributes)
{
    builder_t *builder = owner;
    xml_t *element = must_alloc(1, sizeof *element);
    *element = (xml_t){.parent = builder->open, .tag = must_copy(tag)};
    for (; *attributes; attributes += 2) {
        char **kept = strcmp(attributes[0], "Name") == 0      ? &element->name
                      : strcmp(attributes[0], "Offset") == 0  ? &element->offset
                      : strcmp(attributes[0], "pOffset") == 0 ? &element->offset_node
                                                              : NULL;
        if (kept)
            *kept = must_copy(attributes[1]);
    }
    *builder->link = builder->open = element;
    builder->link = &element->child;
    if (++builder->depth > MOST_DEPTH)
        XML_StopParser(builder->parser, XML_FALSE);
}

static void on_end(void *owner, const char *tag)
{
    (void)tag;
    builder_t *builder = owner;
    text_t *text = &builder->open->text;
    while (text->length && isspace((uint8_t)text->chars[text->length - 1]))
        text->chars[--text->length] = '\0';
    builder->link = &builder->open->next;
    builder->open = builder->open->parent;
    builder->depth--;
}

static void on_text(void *owner, const char *chars, int length)
{
    text_t *text = &((builder_t *)owner)->open->text;
    for (; text->length == 0 && length && isspace((uint8_t)*chars); length--)
        chars++;
    if (length)
        text_add_bytes(text, chars, (size_t)length);
}

static bool unzip(const uint8_t *bytes, size_t length, text_t *contents, text_t *error)
{
    zip_error_t problem;
    zip_error_init(&problem);
    zip_source_t *source = zip_source_buffer_create(bytes, length, 0, &problem);
    zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, &problem) : NULL;
    zip_file_t *file = archive ? zip_fopen_index(archive, 0, 0) : NULL;
    zip_int64_t count = -1;
    for (char piece[4096];
         file && contents->length <= XML_MAX_BYTES && (count = zip_fread(file, piece, sizeof piece)) > 0;)
        text_add_bytes(contents, piece, (size_t)count);
    if (count)
        text_add(error, "it does not unzip: %s",
                 count > 0 ? "it is larger than 16 MiB"
                 : file    ? zip_file_strerror(file)
                 : archive ? zip_strerror(archive)
                           : zip_error_strerror(&problem));
    if (file)
        zip_fclose(file);
    if (archive)
        zip_discard(archive);
    else
        zip_source_free(source);
    zip_error_fini(&problem);
    return count == 0;
}

static xml_t *parse_text(const char *chars, size_t length, text_t *error)
{
    builder_t builder = {.parser = XML_ParserCreate(NULL), .link = &builder.root};
    XML_SetUserData(builder.parser, &builder);
    XML_SetElementHandler(builder.parser, on_start, on_end);
    XML_SetCharacterDataHandler(builder.parser, on_text);
    /* Devices pad their file with zeros. */
    if (XML_Parse(builder.parser, chars, (int)strnlen(chars, length), XML_TRUE) != XML_STATUS_OK) {
        text_add(error, "line %lu: %s", XML_GetCurrentLineNumber(builder.parser),
                 builder.depth > MOST_DEPTH ? "it is nested too deeply"
                                            : XML_ErrorString(XML_GetErrorCode(builder.parser)));
        xml_free(builder.root);
        builder.root = NULL;
    }
    XML_ParserFree(builder.parser);
    return builder.root;
}

xml_t *xml_parse(const uint8_t *bytes, size_t length, bool is_zipped, text_t *error)
{
    if (!is_zipped)
        return parse_text((const char *)bytes, length, error);
    text_t contents = {0};
    xml_t *root = unzip(bytes, length, &contents, error)
                      ? parse_text(text_string(&contents), contents.length, error)
                      : NULL;
    text_free(&contents);
    return root;
}

void xml_free(xml_t *root)
{
    for (xml_t *next; root; root = next) {
        next = root->next;
        xml_free(root->child);
        free(root->tag);
        free(root->name);
        free(root->offset);
        free(root->offset_node);
        text_free(&root->text);
        free(root);
    }
}

const xml_t *xml_child(const xml_t *parent, const char *tag)
{
    const xml_t *child = parent->child;
    while (child && !xml_is(child, tag))
        child = child->next;
    return child;
}

const char *xml_text_of(const xml_t *parent, const char *tag)
{
    const xml_t *child = xml_child(parent, tag);
    return child ? text_string(&child->text) : NULL;
}
