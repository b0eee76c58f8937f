"""An Epson at the far end of the real pyusb: a backend with one printer that speaks IEEE 1284.4."""

import array
import struct
from types import SimpleNamespace

import usb.backend
import usb.core


def st2(**records):
    body = b"".join(bytes([int(tag[1:], 16), len(data)]) + data for tag, data in records.items())
    return b"@BDC ST2\r\n" + struct.pack("<H", len(body)) + body


INKS = bytes([3, 0x01, 0, 80, 0x03, 1, 9, 0x0A, 6, 0x69, 0x0F, 7, 100])
IDLE = st2(t01=b"\x04", t04=b"\x11", t77=b"unknown", t0F=INKS, t40=b"X123")
JAMMED = st2(t01=b"\x00", t02=b"\x04", t0F=INKS)


class Descriptor(SimpleNamespace):
    def __getattr__(self, _):
        return 0


class FakeEpson(usb.backend.IBackend):
    """`chunk` is how many bytes one read gives. The first request for credit is granted none."""

    def __init__(self, status=IDLE, chunk=5, product=(0x04B8, 0x0007)):
        self.status, self.chunk, self.product = status, chunk, product
        self.kernel_has_it, self.claimed, self.in_d4, self.claim_error = True, False, False, None
        self.control_requests, self._out, self._credit_requests = [], b"stale", 0

    def enumerate_devices(self):
        return [1]

    def get_device_descriptor(self, _):
        return Descriptor(idVendor=self.product[0], idProduct=self.product[1], bNumConfigurations=1)

    def get_configuration_descriptor(self, *_):
        return Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, _, interface, alternate, configuration):
        if interface or alternate:
            raise IndexError
        return Descriptor(bInterfaceClass=7, bNumEndpoints=2)

    def get_endpoint_descriptor(self, _, endpoint, *__):
        return Descriptor(bEndpointAddress=(0x01, 0x82)[endpoint], bmAttributes=2)

    def open_device(self, _):
        return object()

    def close_device(self, _):
        pass

    def get_configuration(self, _):
        return 1

    def is_kernel_driver_active(self, *_):
        return self.kernel_has_it

    def detach_kernel_driver(self, *_):
        self.kernel_has_it = False

    def attach_kernel_driver(self, *_):
        assert not self.claimed
        self.kernel_has_it = True

    def claim_interface(self, *_):
        if self.claim_error:
            raise usb.core.USBError("Access denied", errno=self.claim_error)
        self.claimed = True

    def release_interface(self, *_):
        self.claimed = False

    def ctrl_transfer(self, _, kind, request, value, index, buffer, timeout):
        assert (kind, request) == (0xA1, 0)
        reply = b"\x00\x40MFG:EPSON;CMD:ESCPL2,BDC,D4;MDL:Epson Stylus Pro 3880;"
        buffer[: len(reply)] = array.array("B", reply)
        return len(reply)

    def bulk_read(self, _, endpoint, interface, buffer, timeout):
        data, self._out = self._out[: self.chunk], self._out[self.chunk :]
        buffer[: len(data)] = array.array("B", data)
        return len(data)

    def bulk_write(self, _, endpoint, interface, data, timeout):
        data = bytes(data)
        if self.status is None:
            pass
        elif data == b"\0\0\0\x1b\x01@EJL 1284.4\n@EJL\n@EJL\n":
            self.in_d4 = True
            self._reply(0, "C5 00")
        elif data[0] == 2:
            self.control_requests.append(data[6:])
        else:
            self._command(data.hex(" "))
        return len(data)

    def _command(self, packet):
        if packet == "00 00 00 0d 01 00 04 02 02 00 80 ff ff":
            self._credit_requests += 1
            self._reply(0, f"84 00 02 02 00 {min(self._credit_requests - 1, 1):02}")
        elif packet == "00 00 00 0b 01 00 03 02 02 00 01":
            self._reply(0, "83 00 02 02")
            self._reply(2, self.status.hex())
        else:
            self.in_d4 = packet != "00 00 00 07 01 00 08"
            replies = {
                "00 00 00 08 01 00 00 10": "80 00 10",
                "00 00 00 11 01 00 09 " + b"EPSON-CTRL".hex(" "): "89 00 02" + b"EPSON-CTRL".hex(),
                "00 00 00 11 01 00 01 02 02 02 00 02 00 00 00 00 00": "81 00 02 02",
                "00 00 00 0a 01 00 02 02 02 00": "82 00 02 02",
                "00 00 00 07 01 00 08": "88 00",
            }
            self._reply(0, replies.get(packet, "7F 00"))

    def _reply(self, socket, payload):
        payload = bytes.fromhex(payload)
        self._out += struct.pack(">BBHBB", socket, socket, len(payload) + 6, 1, 0) + payload
