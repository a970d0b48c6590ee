#include "tracker/privileges.h"

#include <pwd.h>
#include <unistd.h>

#include "capture/counting.h"
#include "capture/folder.h"
#include "tracker/session.h"

enum { REAL_USER = -1, SAME_USER = -2 };

/* The methods that set the effective user, each with the index of the argument that names the user. Dir.chroot is here
 * too, because it puts the capture folder out of reach. */
static struct {
    const char *owner, *name;
    int argument;
    VALUE original;
} methods[] = {
    {"Process", "euid=", 0, 0},
    {"Process::Sys", "setuid", 0, 0},
    {"Process::Sys", "seteuid", 0, 0},
    {"Process::Sys", "setreuid", 1, 0},
    {"Process::Sys", "setresuid", 1, 0},
    {"Process::UID", "change_privilege", 0, 0},
    {"Process::UID", "grant_privilege", 0, 0},
    {"Process::UID", "eid=", 0, 0},
    {"Process::UID", "re_exchange", REAL_USER, 0},
    {"Process::UID", "switch", REAL_USER, 0},
    {"Dir", "chroot", SAME_USER, 0},
};

/* The user that a call switches to, or -1. Bad arguments give -1, and the original method then raises for them. */
static uid_t user_in(int argument, int argc, const VALUE *argv) {
    if (argument == REAL_USER) return getuid();
    if (argument == SAME_USER || argument >= argc) return (uid_t)-1;
    VALUE user = argv[argument];
    if (RB_FIXNUM_P(user)) return (uid_t)RB_FIX2LONG(user);
    if (!RB_TYPE_P(user, T_STRING)) return (uid_t)-1;
    char name[256];
    static char strings[16 << 10];
    struct passwd entry, *found = NULL;
    snprintf(name, sizeof name, "%.*s", (int)RSTRING_LEN(user), RSTRING_PTR(user));
    getpwnam_r(name, &entry, strings, sizeof strings, &found);
    return found ? found->pw_uid : (uid_t)-1;
}

static VALUE hand_over(VALUE user) {
    hl_folder_hand_over((uid_t)user);
    return Qnil;
}

static VALUE change_user(int argc, VALUE *argv, VALUE self) {
    (void)self;
    size_t i = 0;
    while (i + 1 < HL_COUNT_OF(methods) && rb_intern(methods[i].name) != rb_frame_this_func()) i++;
    if (geteuid() == 0 && hl_session_is_ready()) hl_uncounted(hand_over, user_in(methods[i].argument, argc, argv));
    return rb_method_call_with_block(argc, argv, methods[i].original, rb_block_given_p() ? rb_block_proc() : Qnil);
}

void hl_privileges_watch(void) {
    if (geteuid() != 0) return;
    VALUE verbose = ruby_verbose;
    ruby_verbose = Qnil;
    for (size_t i = 0; i < HL_COUNT_OF(methods); i++) {
        VALUE owner = rb_path2class(methods[i].owner);
        ID name = rb_intern(methods[i].name);
        /* Do not wrap a method that this system lacks, because respond_to? must stay false for it. */
        if (!rb_respond_to(owner, name)) continue;
        rb_gc_register_mark_object(methods[i].original = rb_obj_method(owner, RB_ID2SYM(name)));
        rb_define_singleton_method(owner, methods[i].name, change_user, -1);
    }
    ruby_verbose = verbose;
}
