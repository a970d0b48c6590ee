#include "units/request_names.h"

#include <stdio.h>
#include <string.h>

#include "base/word_map.h"

#define LONGEST_WORD 32
/* A slug, as in /posts/my-title, looks like any other word. So once this many different words have followed the same
 * prefix, further ones are taken for ids. */
#define MOST_WORDS_IN_ONE_PLACE 25
#define MOST_STARTS 500

static const char LOWER[] = "abcdefghijklmnopqrstuvwxyz_-.", DIGITS[] = "0123456789.";

/* For the hash of each prefix of a name given so far: how many different words have followed that prefix. */
static hl_word_map followers;

static uint64_t hash_of(const char *bytes, size_t length) { return (uint64_t)rb_memhash(bytes, (long)length) | 1; }

/* Whether a segment is a plain word, such as "line_items" or "v2". Anything else may identify someone, or be a
 * secret. */
static bool is_word(const char *segment, size_t length) {
    if (length > LONGEST_WORD) return false;
    return strspn(segment, LOWER) == length ||
           (segment[0] == 'v' && length <= 4 && strspn(segment + 1, DIGITS) == length - 1);
}

/* Whether the first `length` bytes of `name` may be extended to `longer` bytes. That is so if the longer prefix is
 * known, or if it can be added without more than `most` words following the shorter one. */
static bool admits(const char *name, size_t length, size_t longer, uint64_t most) {
    if (hl_word_map_find(&followers, hash_of(name, longer))) return true;
    uint64_t *count = hl_word_map_find(&followers, hash_of(name, length));
    if (followers.count >= MOST_STARTS || (count && ++*count > most)) return false;
    return hl_word_map_put(&followers, hash_of(name, longer), 0);
}

void hl_request_name(const char *method_and_path, char *name, size_t size_bytes) {
    size_t length = strspn(method_and_path, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    bool is_method = length > 0 && length <= 10 && method_and_path[length] == ' ';
    if (!is_method || !admits(method_and_path, 0, length, 0)) {
        snprintf(name, size_bytes, "(other requests)");
        return;
    }
    memcpy(name, method_and_path, length);
    const char *segment = method_and_path + length + 1, *separator = " /";
    for (; *(segment += strspn(segment, "/")); segment += strcspn(segment, "/"), separator = "/") {
        size_t segment_length = strcspn(segment, "/"), space = size_bytes - length;
        if (space < LONGEST_WORD + 8) break;
        size_t longer =
            length + (size_t)snprintf(name + length, space, "%s%.*s", separator, (int)segment_length, segment);
        /* Allow more words in the first segment, where an app has many more than in any later one. */
        uint64_t most = MOST_WORDS_IN_ONE_PLACE * (separator[0] == ' ' ? 4 : 1);
        if (!is_word(segment, segment_length) || !admits(name, length, longer, most)) {
            longer = length + (size_t)snprintf(name + length, space, "%s:id", separator);
            if (!admits(name, length, longer, UINT64_MAX)) break;
        }
        length = longer;
    }
    snprintf(name + length, size_bytes - length, "%s%s", *segment || separator[0] == ' ' ? separator : "",
             *segment ? "*" : "");
}
