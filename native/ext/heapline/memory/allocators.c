#include "memory/allocators.h"

#include <dlfcn.h>
#include <string.h>

/* glibc's struct mallinfo2, and the struct mallinfo of releases before 2.33, whose fields wrap around at 4 GB. */
enum { MAPPED = 4, USED = 7, FREE = 8, FIELD_COUNT = 10 };
typedef struct {
    size_t fields[FIELD_COUNT];
} wide_info;
typedef struct {
    unsigned int fields[FIELD_COUNT];
} narrow_info;

/* All are looked up by name, because the allocator may be preloaded, and may differ from the one at build time. */
static wide_info (*wide_mallinfo)(void);
static narrow_info (*narrow_mallinfo)(void);
static int (*mallctl)(const char *name, void *value, size_t *size, void *new_value, size_t new_size);
static VALUE (*yjit_stats)(void *context, VALUE self, VALUE key);

static void look_up(void *function_pointer, const char *name) {
    void *function = dlsym(RTLD_DEFAULT, name);
    memcpy(function_pointer, &function, sizeof function);
}

void hl_allocators_prepare(void) {
    look_up(&wide_mallinfo, "mallinfo2");
    look_up(&narrow_mallinfo, "mallinfo");
    look_up(&mallctl, "mallctl");
    if (HL_YJIT_GIVES_ONE_STAT) look_up(&yjit_stats, "rb_yjit_get_stats");
    dlerror();
}

static size_t jemalloc_stat(const char *name) {
    size_t value = 0, size = sizeof value;
    return mallctl(name, &value, &size, NULL, 0) == 0 ? value : 0;
}

static hl_malloc_use jemalloc_use(void) {
    /* jemalloc brings its statistics up to date only when asked to. */
    uint64_t epoch = 1;
    mallctl("epoch", NULL, NULL, &epoch, sizeof epoch);
    const size_t used_bytes = jemalloc_stat("stats.allocated"), resident_bytes = jemalloc_stat("stats.resident");
    if (used_bytes == 0 || resident_bytes < used_bytes) return (hl_malloc_use){0};
    return (hl_malloc_use){HL_JEMALLOC, used_bytes, resident_bytes - used_bytes, 0};
}

static hl_malloc_use glibc_use(void) {
    wide_info info = {{0}};
    if (wide_mallinfo) {
        info = wide_mallinfo();
    } else if (narrow_mallinfo) {
        const narrow_info narrow = narrow_mallinfo();
        for (int field = 0; field < FIELD_COUNT; field++) info.fields[field] = narrow.fields[field];
    }
    const size_t *fields = info.fields;
    return (hl_malloc_use){HL_GLIBC, fields[USED] + fields[MAPPED], fields[FREE], fields[MAPPED]};
}

hl_malloc_use hl_malloc_use_now(void) {
    /* Ruby uses more than this just to start. With less, the program's blocks must come from another allocator. */
    const uint64_t least_bytes = 500000;
    hl_malloc_use use = mallctl ? jemalloc_use() : (hl_malloc_use){0};
    if (use.used_bytes < least_bytes) use = glibc_use();
    return use.used_bytes < least_bytes ? (hl_malloc_use){0} : use;
}

uint64_t hl_jit_malloc_bytes(void) {
    const VALUE size = yjit_stats ? yjit_stats(NULL, Qnil, RB_ID2SYM(rb_intern("yjit_alloc_size"))) : Qnil;
    return RB_FIXNUM_P(size) ? (uint64_t)RB_FIX2LONG(size) : 0;
}
