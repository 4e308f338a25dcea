"""Run by test_bus.py inside a network namespace of its own: two listeners on one PGM stream."""

import ctypes
import os
import subprocess
import sys

import zmq
from bus_support import People, schema
from support import THRONG

GROUP = "epgm://{};239.192.0.1:5800"


# The library inside pyzmq's wheels lacks PGM, so the listeners use the system's.
ZMQ = ctypes.CDLL("libzmq.so.5")
ZMQ.zmq_ctx_new.restype = ZMQ.zmq_socket.restype = ctypes.c_void_p


def listen(context):
    listener = ctypes.c_void_p(ZMQ.zmq_socket(context, zmq.SUB))
    for option, value in ((zmq.RCVTIMEO, 60000), (zmq.RATE, 100000), (zmq.RECOVERY_IVL, 1000)):
        ZMQ.zmq_setsockopt(listener, option, ctypes.byref(ctypes.c_int(value)), ctypes.c_size_t(4))
    ZMQ.zmq_setsockopt(listener, zmq.SUBSCRIBE, b"", ctypes.c_size_t(0))
    assert ZMQ.zmq_connect(listener, GROUP.format("192.0.2.2").encode()) == 0
    return listener


def receive(listener):
    buffer = ctypes.create_string_buffer(1 << 16)
    size = ZMQ.zmq_recv(listener, buffer, ctypes.c_size_t(len(buffer)), 0)
    assert 0 <= size <= len(buffer)
    return buffer.raw[:size]


def first_frame(listener):
    """Whole, and after the geometry: a listener may join in the middle of either."""
    blocks, geometry, is_whole = [], None, False
    while True:
        topic, _header, body = (receive(listener) for _ in range(3))
        if topic == b"geometry":
            geometry = schema.parse("Geometry", body)
        elif topic == b"positions":
            blocks.append(schema.parse("Positions", body))
        elif topic == b"frame" and geometry and is_whole:
            return geometry, People.decode(blocks)
        elif topic == b"frame":
            blocks, is_whole = [], True


def main(scenario):
    assert os.readlink("/proc/self/ns/net") != os.readlink(f"/proc/{os.getppid()}/ns/net")
    for step in (
        "link set lo up",
        "link add near type veth peer name far",
        "address add 192.0.2.1/24 dev near",
        "address add 192.0.2.2/24 dev far",
        "link set near up",
        "link set far up",
    ):
        subprocess.run(["ip", *step.split()], check=True)
    with open("/proc/sys/net/ipv4/conf/far/accept_local", "w") as setting:
        setting.write("1")  # both ends of the cable are in this namespace
    context = ctypes.c_void_p(ZMQ.zmq_ctx_new())
    listeners = [listen(context), listen(context)]
    options = ["--quiet", "--pace", "1", "--bus", "0", "--bus-multicast", GROUP.format("192.0.2.1")]
    with subprocess.Popen([THRONG, "run", scenario, *options]) as live:
        try:
            for geometry, people in map(first_frame, listeners):
                print(geometry.goals[0].name, len(people))
        finally:
            live.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
