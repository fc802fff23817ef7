"""Captures: a port's bytes in both directions, with their times."""

import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from advisor.errors import InputError
from advisor.link.ports import Port
from advisor.text import decode, read_bytes

FORMAT = 1
MAX_CAPTURE_BYTES = 256 << 20


class Chunk(NamedTuple):
    seconds: float  # of real time, since the capture began
    from_fadec: bool
    data: bytes


class Recorder:
    def __init__(self, file: TextIO) -> None:
        self._file, self._began = file, time.monotonic()
        print(f"tld-capture {FORMAT}", file=file, flush=True)

    def note(self, direction: str, data: bytes) -> None:
        if data:
            print(
                f"{time.monotonic() - self._began:.3f} {direction} {data.hex()}", file=self._file, flush=True
            )


class Tap:
    """A port whose traffic is recorded."""

    def __init__(self, port: Port, recorder: Recorder) -> None:
        self._port, self._recorder = port, recorder

    def read(self) -> bytes:
        self._recorder.note("<", data := self._port.read())
        return data

    def write(self, data: bytes) -> None:
        self._port.write(data)
        self._recorder.note(">", data)

    def close(self) -> None:
        self._port.close()


def read_capture(path: Path) -> Iterator[Chunk]:
    header, *lines = decode(read_bytes(path, MAX_CAPTURE_BYTES), path).split("\n")
    if not (version := re.fullmatch(r"tld-capture ([0-9]{1,9})", " ".join(header.split()))):
        raise InputError(f"{path}: not a capture from `tld watch --capture`")
    if int(version[1]) > FORMAT:
        raise InputError(
            f"{path}: capture format {version[1]} is from a newer tld-advisor; this one reads {FORMAT}"
        )
    for number, line in enumerate(lines, start=2):
        if chunk := re.fullmatch(
            r"([0-9]{1,9}\.[0-9]+) ([<>]) ((?:[0-9a-fA-F]{2})+)", " ".join(line.split())
        ):
            yield Chunk(float(chunk[1]), chunk[2] == "<", bytes.fromhex(chunk[3]))
        elif line.strip() and number <= len(lines):  # the last line may have been cut short
            raise InputError(f"{path}, line {number}: expected seconds, < or >, and bytes in hex")
