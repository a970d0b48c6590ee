/* Opens and closes one process's capture: its folder and its header. */
#ifndef HL_CAPTURE_CAPTURE_H
#define HL_CAPTURE_CAPTURE_H

#include "capture/header.h"

/* Makes this process's folder in `run_dir`; with NULL the tables stay in memory. */
bool hl_capture_open(const char *run_dir);

/* Commits the header, which makes the capture visible to readers. Call it once every table is open. */
void hl_capture_publish(void);
void hl_capture_close(void);

uint64_t hl_wall_clock_ms(void);

#endif
