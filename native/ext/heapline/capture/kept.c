#include "capture/kept.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/folder.h"

static bool is_on;
static struct stat run_folder;
static char status_file[PATH_MAX];
/* A forked child's status is not the run's. */
static pid_t status_pid;

void hl_kept_begin(const char *run_dir, const char *status_path) {
    is_on = stat(run_dir, &run_folder) == 0;
    if (status_path && snprintf(status_file, PATH_MAX, "%s", status_path) < PATH_MAX) status_pid = getpid();
}

bool hl_kept_is_on(void) { return is_on; }

static bool should_give_away(void) { return is_on && run_folder.st_uid != 0 && geteuid() == 0; }

/* This fails on a file system without owners, which is harmless because ownership does not matter there. */
static bool give_away(int folder, const char *name) {
    return fchownat(folder, name, run_folder.st_uid, run_folder.st_gid, AT_SYMLINK_NOFOLLOW) == 0;
}

void hl_kept_give_files_away(void) {
    char path[PATH_MAX];
    if (!should_give_away() || hl_capture_path(path, "") != AT_FDCWD) return;
    int saved_errno = errno;
    DIR *folder = opendir(path);
    if (folder) {
        for (const struct dirent *entry; (entry = readdir(folder));) {
            if (entry->d_name[0] != '.') give_away(dirfd(folder), entry->d_name);
        }
        give_away(dirfd(folder), ".");
        closedir(folder);
    }
    errno = saved_errno;
}

static void write_status(const char *text) {
    if (status_pid != getpid()) return;
    int fd = open(status_file, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (fd < 0) return;
    dprintf(fd, "%s", text);
    close(fd);
    if (should_give_away()) give_away(AT_FDCWD, status_file);
}

void hl_kept_note_status(int status) {
    char text[16];
    snprintf(text, sizeof text, "%d", status & 0xff);
    write_status(text);
}

void hl_kept_forget_status(void) { write_status(""); }

static int number_in(VALUE error, const char *field, int otherwise) {
    VALUE value = rb_attr_get(error, rb_intern(field));
    return RB_FIXNUM_P(value) ? (int)RB_FIX2LONG(value) : otherwise;
}

static int status_for(VALUE error) {
    if (NIL_P(error)) return EXIT_SUCCESS;
    if (!RB_TYPE_P(error, T_OBJECT)) return EXIT_FAILURE;
    if (rb_obj_is_kind_of(error, rb_eSystemExit)) return number_in(error, "status", EXIT_SUCCESS);
    return rb_obj_is_kind_of(error, rb_eSignal) ? 128 + number_in(error, "signo", 0) : EXIT_FAILURE;
}

void hl_kept_note_pending_status(void) {
    if (status_pid == getpid()) hl_kept_note_status(status_for(rb_errinfo()));
}
