#include "api/coverage.h"

#include <string.h>

#include "base/base.h"

static bool contains(VALUE path, const char *part) {
    return rb_memsearch(part, (long)strlen(part), RSTRING_PTR(path), RSTRING_LEN(path), rb_ascii8bit_encoding()) >= 0;
}

static int forget_if_own(VALUE path, VALUE lines, VALUE own_dir) {
    (void)lines;
    if (!RB_TYPE_P(path, T_STRING)) return ST_CONTINUE;
    return contains(path, (const char *)own_dir) || contains(path, "/heapline-boot-") ? ST_DELETE : ST_CONTINUE;
}

void hl_coverage_forget_own_files(const char *own_dir) {
    VALUE by_path = rb_get_coverages();
    if (RB_TYPE_P(by_path, T_HASH)) rb_hash_foreach(by_path, forget_if_own, (VALUE)own_dir);
}
