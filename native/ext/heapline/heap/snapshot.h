/* Writes every object of the process, with its references, for the server to find out who holds what. */
#ifndef HL_HEAP_SNAPSHOT_H
#define HL_HEAP_SNAPSHOT_H

#include <stdbool.h>

/* Call it with the GVL held, outside any hook, right after a full GC, and with no other Ractor running. It runs no Ruby
 * code and does not raise, but it allocates a few objects. The file appears whole or not at all. It holds the contents
 * of strings only if `with_strings` is set. `path` is relative to the descriptor `base`. A failure sets errno. */
bool hl_heap_snapshot_write(int base, const char *path, bool with_strings);

#endif
