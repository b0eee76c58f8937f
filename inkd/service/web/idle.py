"""Closing connections that have gone quiet. uvicorn does so only between two requests."""

import asyncio

from uvicorn.protocols.http.h11_impl import H11Protocol

_IDLE_SECONDS = 30.0


class ClosesWhenIdle(H11Protocol):
    """A request's head has that long in all, and each piece of its body. So has a peer that takes no more."""

    _deadline: asyncio.TimerHandle | None = None
    _unsent = 0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._allow_time()

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        if self._is_answering():
            self._allow_time()

    def resume_writing(self) -> None:
        super().resume_writing()
        self._allow_time()

    def on_response_complete(self) -> None:
        super().on_response_complete()
        self._allow_time()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._deadline:
            self._deadline.cancel()
        super().connection_lost(exc)

    def _is_answering(self) -> bool:
        return self.cycle is not None and not self.cycle.response_complete

    def _allow_time(self) -> None:
        if self._deadline:
            self._deadline.cancel()
        self._unsent = self.transport.get_write_buffer_size()
        self._deadline = self.loop.call_later(_IDLE_SECONDS, self._close_unless_at_work)

    def _close_unless_at_work(self) -> None:
        unsent = self.transport.get_write_buffer_size()
        is_our_turn = self._is_answering() and (not self.cycle.more_body or self.flow.read_paused)
        if unsent != self._unsent or (is_our_turn and not unsent):
            self._allow_time()
        else:
            self.transport.abort()
