#include "units/get_reports.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "capture/control.h"
#include "capture/names.h"
#include "units/units.h"

/* Room for the texts before the fields. */
#define HEAD_BYTES (HL_UNIT_NAME_BYTES + 128)

static int connect_to_watcher(int buffer_bytes) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int length = snprintf(address.sun_path, sizeof address.sun_path, "%s/gets.sock", hl_control_run_dir());
    int fd = length < (int)sizeof address.sun_path ? socket(AF_UNIX, SOCK_STREAM, 0) : -1;
    if (fd < 0) return -1;
    /* On macOS the default buffer has only 8 KB, which a request's cookies can fill. */
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &buffer_bytes, sizeof buffer_bytes);
    if (fcntl(fd, F_SETFL, O_NONBLOCK) == 0 && connect(fd, (struct sockaddr *)&address, sizeof address) == 0) return fd;
    close(fd);
    return -1;
}

void hl_get_report_send(const char *unit_name, const hl_call_group *group, char *fields, size_t fields_bytes) {
    const hl_name *format = group->format == HL_NONE ? NULL : hl_name_at(group->format);
    char head[HEAD_BYTES];
    int head_bytes = snprintf(head, sizeof head, "%d%c%s%c%d%c%.*s%c", (int)getpid(), 0, unit_name, 0, group->status, 0,
                              format ? (int)format->length : 0, format ? format->bytes : "", 0);
    struct iovec parts[] = {{head, (size_t)head_bytes}, {fields, fields_bytes}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = HL_COUNT_OF(parts)};

    int saved_errno = errno, fd = connect_to_watcher(2 * (HEAD_BYTES + (int)fields_bytes));
    if (fd >= 0) {
        sendmsg(fd, &message, MSG_NOSIGNAL);
        close(fd);
    }
    errno = saved_errno;
}
