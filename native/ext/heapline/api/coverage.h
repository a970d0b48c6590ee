/* Keeps Heapline's files out of the program's Coverage results. A library that is given with -r on the command line
 * loads before the tracker, and may have started Coverage already. */
#ifndef HL_API_COVERAGE_H
#define HL_API_COVERAGE_H

/* Takes the boot file and the files beneath `own_dir` out of Coverage's results. */
void hl_coverage_forget_own_files(const char *own_dir);

#endif
