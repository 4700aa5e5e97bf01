"""Reads a tap's link settings by the ioctl that the stack does not use. With "make", it first turns the tap into a
gigabit card that negotiates, and advertises all but 10 Mbit/s half duplex: a tap keeps whatever it is told."""
import array, fcntl, json, socket, struct, sys

SIOCETHTOOL, GET, SET = 0x8946, 1, 2
LAYOUT = "IIIHBBBBBB"


def call(*fields):
    data = array.array("B", struct.pack(LAYOUT, *fields).ljust(44, b"\0"))
    request = struct.pack("16sP", sys.argv[1].encode(), data.buffer_info()[0]).ljust(40, b"\0")
    fcntl.ioctl(socket.socket(socket.AF_INET, socket.SOCK_DGRAM), SIOCETHTOOL, request)
    return struct.unpack_from(LAYOUT, data)


if "make" in sys.argv:
    call(SET, 0x6F, 0x6E, 1000, 1, 0, 0, 0, 1, 0)
_, _, advertised, speed, duplex, _, _, _, auto, _ = call(GET, *[0] * 9)
print(json.dumps({"advertised": advertised, "speed": speed, "duplex": duplex, "auto": auto}))
