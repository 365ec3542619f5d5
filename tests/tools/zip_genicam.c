/* Writes a C file that holds an XML file as a zip archive: zip_genicam XML >C. */
#include <stdio.h>
#include <zip.h>

#define FIXED_DATE ((2020 - 1980) << 9 | 1 << 5 | 1) /* so that the same XML gives the same bytes */

int main(int argc, char **argv)
{
    zip_source_t *packed = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(packed);
    zip_t *archive = zip_open_from_source(packed, ZIP_TRUNCATE, NULL);
    zip_source_t *xml = argc == 2 ? zip_source_file(archive, argv[1], 0, -1) : NULL;
    if (!xml || zip_file_add(archive, "genicam.xml", xml, 0) < 0 ||
        zip_file_set_dostime(archive, 0, 0, FIXED_DATE, 0) < 0 || zip_close(archive) < 0) {
        fprintf(stderr, "zip_genicam XML: %s\n", zip_strerror(archive));
        return 1;
    }
    puts("/* genicam.xml as a zip archive, written by \"make genicam\". */\n#include \"camera.h\"\n\n"
         "const uint8_t genicam_zip[] = {");
    zip_source_open(packed);
    for (unsigned char byte; zip_source_read(packed, &byte, 1) == 1;)
        printf("0x%02X,", byte);
    puts("};\n\nconst uint32_t genicam_zip_size = sizeof genicam_zip;");
    zip_source_free(packed);
    return 0;
}
