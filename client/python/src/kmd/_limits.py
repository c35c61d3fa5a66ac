"""The limits that `ulimit` puts on a process's memory.

Go ends a process that is refused memory. So the library is loaded only if the limits leave it ample
room. Otherwise a private daemon solves, whose end is only an exception here.
"""

import os
import sys

_MIB = 1 << 20
# Go reserves about this much address space as it starts, however little of it is used.
_RUNTIME_BYTES = 1280 * _MIB
# More would send more processes to the slower daemon, and less would let smaller solves run out.
_HEAP_BYTES = 2048 * _MIB
# Beside its stack, each thread has an arena of this size from glibc's malloc.
_ARENA_BYTES = 64 * _MIB
_USUAL_STACK_BYTES = 8 * _MIB
# Go runs about this many threads beside one for each CPU.
_SERVICE_THREADS = 6

if sys.platform == "win32":

    def library_bytes() -> int:
        return 0

    def _memory_limits() -> list[str]:
        return []

else:
    import resource

    def library_bytes() -> int:
        """The room that a limit must leave for the library to be loaded."""
        stack_limit, _ = resource.getrlimit(resource.RLIMIT_STACK)
        thread_bytes = _ARENA_BYTES + max(stack_limit, _USUAL_STACK_BYTES)
        threads = _cpu_count() + _SERVICE_THREADS
        return _RUNTIME_BYTES + _HEAP_BYTES + threads * thread_bytes

    def _cpu_count() -> int:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def _memory_limits() -> list[str]:
        """The limits that are set, as the commands that set them."""
        commands = []
        for flag, kind in (("-v", resource.RLIMIT_AS), ("-d", resource.RLIMIT_DATA)):
            limit, _ = resource.getrlimit(kind)
            if limit != resource.RLIM_INFINITY:
                commands.append(f"`ulimit {flag} {limit // 1024}`")
        return commands


def with_memory_limits(message: str) -> str:
    """Adds any limit on memory to a message that a program started from here has ended."""
    limits = " and ".join(_memory_limits())
    if not limits:
        return message
    return f"{message}. Its memory is limited by {limits}, which may be too little"
