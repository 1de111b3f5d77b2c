/* A way out of a kernel that needs no GIL. Cython takes the GIL in every frame that an exception passes, so a call
 * from compiled code jumps over those frames instead. That loses nothing, since all memory belongs to the Work. */
#ifndef OVERHAUL_ESCAPE_H
#define OVERHAUL_ESCAPE_H

#include <setjmp.h>

#ifdef _WIN32
#define JUMP_BUFFER jmp_buf
#define SET_JUMP(buffer) setjmp(buffer)
#define LONG_JUMP longjmp
#else /* macOS's setjmp saves the signal mask, which is a call to the system */
#define JUMP_BUFFER sigjmp_buf
#define SET_JUMP(buffer) sigsetjmp(buffer, 0)
#define LONG_JUMP siglongjmp
#endif

/* What `call` returns, or 1 if it leaves by `escape_to(*door)`. */
static int with_escape(int (*call)(void *), void *argument, void **door) {
    JUMP_BUFFER buffer;
    int outcome = 1;
    *door = &buffer;
    if (!SET_JUMP(buffer)) outcome = call(argument);
    *door = NULL;
    return outcome;
}

static inline void escape_to(void *door) { LONG_JUMP(*(JUMP_BUFFER *)door, 1); }

#endif
