#include "units/request_names.h"

#include <stdio.h>
#include <string.h>

#include "base/word_map.h"

#define LONGEST_WORD 32
/* A slug looks like any word. It gives itself away by how many different ones follow the same start. */
#define MOST_WORDS_IN_ONE_PLACE 25
#define MOST_STARTS 500

static const char LOWER[] = "abcdefghijklmnopqrstuvwxyz_-.", DIGITS[] = "0123456789.";

/* By the hash of each start of a name that has been given: how many different words have followed it. */
static hl_word_map followers;

static uint64_t hash_of(const char *bytes, size_t length) { return (uint64_t)rb_memhash(bytes, (long)length) | 1; }

/* Such as "line_items" or "v2". Anything else may identify someone, or be a secret. */
static bool is_word(const char *segment, size_t length) {
    if (length > LONGEST_WORD) return false;
    return strspn(segment, LOWER) == length ||
           (segment[0] == 'v' && length <= 4 && strspn(segment + 1, DIGITS) == length - 1);
}

/* Whether the name may go on from `length` to `longer`. */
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
        /* An app has many more words at the top than in any one place below. */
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
