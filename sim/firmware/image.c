#include "firmware/image.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/files.h"

static int find_extent(struct dl_phdr_info *object, size_t size, void *owner)
{
    (void)size;
    image_t *image = owner;
    if (strcmp(object->dlpi_name, image->path) != 0)
        return 0;
    image->bias = object->dlpi_addr;
    image->start = UINTPTR_MAX;
    uintptr_t data = 0, initialised_end = 0;
    for (unsigned i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        uintptr_t start = image->bias + segment->p_vaddr;
        if (segment->p_type != PT_LOAD)
            continue;
        image->start = MIN(image->start, start);
        image->end = start + segment->p_memsz;
        initialised_end = start + segment->p_filesz;
        data = segment->p_flags & PF_X ? 0 : data ? data : start & ~((uintptr_t)getpagesize() - 1);
    }
    image->data = (uint8_t *)data; // NOLINT(performance-no-int-to-ptr)
    image->initialised_size = initialised_end - data;
    image->data_size = image->end - data;
    return 1;
}

bool image_load(image_t *image, sim_t *sim, const firmware_config_t *config, const firmware_target_t *target)
{
    *image = (image_t){.config = config, .path = firmware_build(sim, config, target)};
    if (!image->path)
        return false;
    image->library = dlopen(image->path, RTLD_NOW | RTLD_LOCAL);
    if (!image->library) {
        sim_fail(sim, CAUSE_FIRMWARE_FAULT,
                 "The cached build has been removed. Run again to build it afresh.",
                 "The built firmware does not load: %s.", dlerror());
        unlink(image->path);
        return false;
    }
    dl_iterate_phdr(find_extent, image);
    /* On the chip constants lie in RAM too, and firmware does write to its descriptors. */
    mprotect(image->data, image->data_size, PROT_READ | PROT_WRITE);
    image->first_data = memcpy(must_alloc(image->data_size, 1), image->data, image->data_size);
    return true;
}

void image_restart(const image_t *image, bool reload)
{
    void (*save_coverage)(void) = dlsym(image->library, "camsim_save_coverage");
    size_t kept = reload ? 0 : image->initialised_size;
    if (save_coverage)
        save_coverage();
    memcpy(image->data + kept, image->first_data + kept, image->data_size - kept);
}

uint32_t image_setting(const image_t *image, const char *name)
{
    char *symbol = must_format("camsim_setting_%s", name);
    const unsigned long *value = dlsym(image->library, symbol);
    free(symbol);
    return value ? (uint32_t)*value : 0;
}

void image_free(image_t *image)
{
    free(image->first_data);
    free(image->path);
}

void (*image_entry(const image_t *image, const char *name))(void)
{
    char *symbol = must_format("camsim_entry_%s", name);
    void (*const *entry)(void) = dlsym(image->library, symbol);
    free(symbol);
    return *entry;
}

static void look_up_line(const image_t *image, uintptr_t address, char *line, size_t size)
{
    char number[24];
    snprintf(number, sizeof number, "%#" PRIxPTR, address - image->bias);
    text_t output = {0};
    if (program_run((char *[]){"addr2line", "-e", image->path, number, NULL}, NULL, &output) == 0 &&
        output.length && output.chars[0] != '?') {
        char *remark = strstr(output.chars, " (discriminator");
        *(remark ? remark : output.chars + strcspn(output.chars, "\n")) = '\0';
        snprintf(line, size, "%s", firmware_short_path(image->config, output.chars));
    }
    text_free(&output);
}

/* A viewer asks for the same few again and again, and each look-up starts a program. */
void image_source_line(const image_t *image, uintptr_t address, char *line, size_t size)
{
    static struct {
        uintptr_t address;
        char line[256];
    } known[64];
    static size_t count;
    if (image->name_address && address)
        image->name_address(image->names, address, line, size);
    if (!image_contains(image, address))
        return;
    size_t index = 0;
    while (index < COUNT_OF(known) && known[index].address != address)
        index++;
    if (index == COUNT_OF(known)) {
        index = count++ % COUNT_OF(known);
        known[index].address = address;
        known[index].line[0] = '\0';
        look_up_line(image, address, known[index].line, sizeof known[index].line);
    }
    if (known[index].line[0])
        snprintf(line, size, "%s", known[index].line);
}
