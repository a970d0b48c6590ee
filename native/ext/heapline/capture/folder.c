#include "capture/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The held descriptor gets a high number, so that the program's own files get the numbers that it may expect. */
#define LOWEST_HELD_DESCRIPTOR 200

static char folder[PATH_MAX];

/* After hl_folder_hand_over, the run's folder may be out of reach. Files are then opened through `fd`, which is the
 * folder that was handed over. `relative_path` leads from there to this process's folder, and is empty if unused. */
static struct {
    int fd;
    struct stat identity;
    char relative_path[64];
} held = {.fd = -1};

/* Whether `held.fd` is still our folder. The program may have closed it, and opened something else under its number. */
static bool still_holds(void) {
    struct stat now;
    if (held.fd >= 0 &&
        (fstat(held.fd, &now) != 0 || now.st_dev != held.identity.st_dev || now.st_ino != held.identity.st_ino)) {
        held.fd = -1;
    }
    return held.fd >= 0;
}

static bool make_in_held_folder(void) {
    for (unsigned int attempt = 0;; attempt++) {
        snprintf(held.relative_path, sizeof held.relative_path, "process-%d-%u", (int)getpid(), attempt);
        if (mkdirat(held.fd, held.relative_path, 0700) == 0) return true;
        if (errno != EEXIST) return false;
    }
}

/* The name has a random suffix because one pid can run several programs through exec, and each needs its own folder. */
bool hl_folder_make(const char *run_dir) {
    if (snprintf(folder, PATH_MAX, "%s/process-%d-XXXXXX", run_dir, (int)getpid()) >= PATH_MAX) return false;
    return mkdtemp(folder) || (still_holds() && make_in_held_folder());
}

void hl_folder_forget(void) { folder[0] = held.relative_path[0] = '\0'; }

bool hl_capture_is_on_disk(void) { return folder[0] != '\0'; }

int hl_capture_path(char *path, const char *name) {
    bool is_held = held.relative_path[0] && still_holds();
    if (!hl_capture_is_on_disk() ||
        snprintf(path, PATH_MAX, "%s/%s", is_held ? held.relative_path : folder, name) >= PATH_MAX)
        return -1;
    return is_held ? held.fd : AT_FDCWD;
}

int hl_capture_open_file(const char *name, int flags) {
    char path[PATH_MAX];
    int base = hl_capture_path(path, name);
    return base == -1 ? -1 : openat(base, path, flags | O_CLOEXEC | O_NOFOLLOW, 0600);
}

/* Makes `user` the owner of the folder and its files. Files with several hard links are skipped, because an earlier
 * owner of the folder could have linked someone else's file into it. */
static bool give_files(uid_t user) {
    DIR *files = fdopendir(hl_capture_open_file(".", O_RDONLY | O_DIRECTORY));
    if (!files) return false;
    bool has_given_all = fchown(dirfd(files), user, (gid_t)-1) == 0;
    for (const struct dirent *file; (file = readdir(files));) {
        struct stat status;
        if (fstatat(dirfd(files), file->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
        if (!S_ISREG(status.st_mode) || status.st_nlink > 1) continue;
        has_given_all &= fchownat(dirfd(files), file->d_name, user, (gid_t)-1, AT_SYMLINK_NOFOLLOW) == 0;
    }
    closedir(files);
    return has_given_all;
}

void hl_folder_hand_over(uid_t user) {
    int fd = user == 0 || !give_files(user) ? -1 : hl_capture_open_file(".", O_RDONLY | O_DIRECTORY);
    if (fd < 0) return;
    if (still_holds()) close(held.fd);
    held.fd = fcntl(fd, F_DUPFD_CLOEXEC, LOWEST_HELD_DESCRIPTOR);
    if (held.fd < 0) {
        held.fd = fd;
    } else {
        close(fd);
    }
    fstat(held.fd, &held.identity);
    snprintf(held.relative_path, sizeof held.relative_path, ".");
}
