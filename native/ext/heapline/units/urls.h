/* Requests to one action differ in size with their URL. A short hash of it lets two runs be compared URL by URL, and is
 * too short to give the URL away. */
#ifndef HL_UNITS_URLS_H
#define HL_UNITS_URLS_H

#include "base/base.h"

/* The same in every process, and never 0, which stands for none. */
uint32_t hl_url_hash(const hl_text *parts, size_t part_count);

/* `hash` itself, or 0 once the unit has had too many different ones. */
uint32_t hl_url_admit(uint32_t unit, uint32_t hash);

/* Call when the capture closes, since units are numbers in its tables. */
void hl_urls_forget(void);

#endif
