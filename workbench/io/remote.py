"""Files on a web server, fetched by wfdb's transport in steps that can be cancelled."""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from threading import Thread
from typing import BinaryIO, TypeVar
from urllib.parse import quote, urlsplit

from workbench.io import limits
from workbench.model import InputError

_Result = TypeVar("_Result")

_PIECE_BYTES = 1 << 19
_PATIENCE_SECONDS = 60.0


class NotOnServer(InputError):
    """The server answered that it has no such file."""


class Server:
    """A web server. `checkpoint` is called often while waiting for it, and may raise to stop."""

    def __init__(self, address: str, checkpoint: Callable[[], None]) -> None:
        parts = urlsplit(address)
        if parts.scheme not in ("http", "https") or not parts.netloc:
            raise InputError(f"A server's address begins with https://, unlike {address!r}.")
        self._address, self._host = address.rstrip("/"), parts.netloc
        self._checkpoint = checkpoint

    def size(self, path: str) -> int:
        """Return a file's length in bytes."""
        file = self._open(path)
        return self._ask(path, lambda: file.seek(0, os.SEEK_END))

    def pieces(self, path: str) -> Iterator[bytes]:
        """Yield a file's content."""
        file = self._open(path)
        while piece := self._ask(path, lambda: file.read(_PIECE_BYTES)):
            yield piece
            if len(piece) < _PIECE_BYTES:
                return

    def content(self, path: str) -> bytes:
        """Return a small file whole."""
        content = b""
        for piece in self.pieces(path):
            content += piece
            limits.check_size(len(content), limits.MAX_HEADER_BYTES)
        return content

    def _open(self, path: str) -> BinaryIO:
        # wfdb's public downloads report no progress, cannot be stopped, and always ask one fixed host.
        from wfdb.io._url import openurl

        return openurl(f"{self._address}/{quote(path)}", "rb")

    def _ask(self, path: str, request: Callable[[], _Result]) -> _Result:
        try:
            return self._patiently(request)
        except FileNotFoundError as error:
            raise NotOnServer(f"{self._host} has no {path}.") from error
        except PermissionError as error:
            raise InputError(
                f"{self._host} gives this only to registered users. Download it in a browser and open it."
            ) from error
        except OSError as error:
            if status := getattr(error, "status_code", None):
                raise InputError(f"{self._host} answered with error {status}. Try again later.") from error
            raise InputError(
                f"There is no working connection to {self._host}: this computer may be offline. "
                "Records fetched before still open."
            ) from error

    def _patiently(self, request: Callable[[], _Result]) -> _Result:
        """Wait on a thread that can be abandoned, because wfdb sets no time limit."""
        answer: Future[_Result] = Future()

        def run() -> None:
            try:
                answer.set_result(request())
            except Exception as error:
                answer.set_exception(error)

        self._checkpoint()
        Thread(target=run, daemon=True).start()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while wait([answer], 0.1).not_done:
            self._checkpoint()
            if time.monotonic() > deadline:
                raise TimeoutError
        return answer.result()
