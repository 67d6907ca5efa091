"""Has this Python fail on any name or address but loopback, before a packet is sent, and fences what it starts."""

import os
import re
import sys

LOOPBACK = re.compile(r"localhost|(::ffff:)?127(\.\d{1,3}){3}|::1")
LOOKUPS = ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr")
SENDS = ("socket.connect", "socket.sendto", "socket.sendmsg")
FENCE = {name: os.environ.get(name) for name in ("HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "NODE_OPTIONS", "PYTHONPATH")}


def check(host):
    name = host.decode() if isinstance(host, bytes) else host
    if name and not LOOPBACK.fullmatch(name):
        raise OSError(f"The tests' fence refuses {name}: only loopback may be reached.")


def audit(event, args):
    if event in LOOKUPS:
        check(args[0])
    elif event in SENDS and isinstance(args[1], tuple):
        check(args[1][0])
    elif event == "subprocess.Popen" and args[3] is not None:
        # ministack gives each function an environment of its own.
        env = args[3]
        for name, value in FENCE.items():
            if value and not env.get(name):
                env[name] = value
            elif value and value not in env[name] and name in ("NODE_OPTIONS", "PYTHONPATH"):
                env[name] += (" " if name == "NODE_OPTIONS" else os.pathsep) + value


sys.addaudithook(audit)
