/* Installs each probe as soon as the program has defined its method. */
#ifndef HL_PROBES_INSTALL_H
#define HL_PROBES_INSTALL_H

/* Call once, at boot. */
void hl_probes_watch(void);

#endif
