"""Runs a command in a terminal. A line on stdin is typed into it, and what it shows goes to stdout."""
import os, pty, select, signal, sys

pid, terminal = pty.fork()
if pid == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
signal.signal(signal.SIGTERM, lambda *_: os.kill(pid, signal.SIGTERM))
try:
    while True:
        for ready in select.select([0, terminal], [], [])[0]:
            data = os.read(ready, 65536)
            if ready == 0:
                os.write(terminal, data.rstrip(b"\n"))
            else:
                os.write(1, data)
except OSError:
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
