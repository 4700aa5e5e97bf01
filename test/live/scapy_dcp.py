"""Sends DCP requests built by scapy, and prints the replies as scapy reads them."""

import json
import sys

from scapy.all import Dot1Q, Ether, conf, get_if_hwaddr
from scapy.contrib.pnio import ProfinetIO
from scapy.contrib.pnio_dcp import ProfinetDCP

interface, device = sys.argv[1:]
MULTICAST = "01:0e:cf:00:00:00"
OTHER = "02:aa:00:00:00:02"
socket = conf.L2socket(iface=interface, promisc=False)
xid = 0


def ask(destination, frame_id, tagged=False, source=None, **fields):
    global xid
    xid += 1
    header = Ether(dst=destination, src=source or get_if_hwaddr(interface))
    if tagged:
        header /= Dot1Q(vlan=0)
    socket.send(header / ProfinetIO(frameID=frame_id) / ProfinetDCP(service_type=0, xid=xid, **fields))
    mine = lambda frame: frame.src == device and ProfinetDCP in frame and frame[ProfinetDCP].xid == xid
    replies = socket.sniff(lfilter=mine, count=1, timeout=2)
    if not replies:
        return None
    plain = lambda value: value.decode("latin1") if isinstance(value, bytes) else value if isinstance(value, (int, str)) else None
    return [{name: plain(value) for name, value in block.fields.items()} for block in replies[0][ProfinetDCP].dcp_blocks]


def identify_name(name, **options):
    return ask(MULTICAST, 0xFEFE, service_id=5, reserved=1, option=2, sub_option=2, dcp_block_length=len(name),
               name_of_station=name, dcp_data_length=4 + len(name), **options)


def change(option, sub_option, length, **fields):
    return ask(device, 0xFEFD, service_id=4, option=option, sub_option=sub_option, dcp_block_length=length,
               dcp_data_length=4 + length, **fields)


print(json.dumps({
    "all": ask(MULTICAST, 0xFEFE, service_id=5, reserved=1, option=0xFF, sub_option=0xFF, dcp_data_length=4),
    "setName": change(2, 2, 7, name_of_station="scapy"),
    "badName": change(2, 2, 8, name_of_station="Sca py"),
    "setIp": change(1, 2, 14, ip="192.168.7.9", netmask="255.255.255.0", gateway="192.168.7.1"),
    "byName": identify_name("scapy", tagged=True),
    "byOtherName": identify_name("scap"),
    "get": ask(device, 0xFEFD, service_id=3, option=1, sub_option=2, dcp_data_length=2),
    "getByOther": ask(device, 0xFEFD, source=OTHER, service_id=3, option=1, sub_option=2, dcp_data_length=2),
    "identifyByOther": identify_name("scapy", source=OTHER),
}))
