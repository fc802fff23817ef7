"""Keeps a FADEC talking on a port, in a thread of its own."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from advisor.events import Event
from advisor.link.messages import HEARTBEAT_PERIOD
from advisor.link.ports import Port
from advisor.units import HOUR
from fadec_sim.background import Background
from fadec_sim.bus import Bus
from fadec_sim.fadec import Fadec

_TICK_SECONDS = 0.25


class Station(Background):
    """Hold `lock` to look at the FADEC."""

    def __init__(self, fadec: Fadec, port: Port, *, arinc429: bool = False) -> None:
        self.fadec, self.port = fadec, port
        self._bus = Bus(fadec) if arinc429 else None
        self.plugged_in = True
        self.lock = threading.RLock()
        self._last_sent = 0.0

    @contextmanager
    def changing(self) -> Iterator[Fadec]:
        """What is done to the FADEC in this block goes out together at its end."""
        with self.lock:
            yield self.fadec
            self.announce()

    def play(self, events: Sequence[Event], hours_per_second: float, stop: threading.Event) -> None:
        """Lets the events, which are in order, happen at their hours. Returns after the last."""
        began, start, position = time.monotonic(), self.fadec.seconds, 0
        while position < len(events) and not stop.is_set():
            now = min(start + (time.monotonic() - began) * hours_per_second * HOUR, events[-1].seconds)
            with self.changing() as fadec:
                while position < len(events) and events[position].seconds <= now:
                    fadec.apply(events[position])
                    position += 1
                fadec.fly_to(int(now))
            if position < len(events):
                until_next = (events[position].seconds - now) / HOUR / hours_per_second
                stop.wait(min(_TICK_SECONDS, max(until_next, 0.01)))

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            data = self.port.read()
            with self.lock:
                if data and not self._bus:
                    self._send(self.fadec.answer(data))
                if time.monotonic() - self._last_sent >= HEARTBEAT_PERIOD:
                    self.announce()

    def announce(self) -> None:
        self._send((self._bus or self.fadec).announce())

    def _send(self, data: bytes) -> None:
        if data and self.plugged_in:
            self.port.write(data)
            self._last_sent = time.monotonic()
