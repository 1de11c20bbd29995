"""Serving the live page on this computer alone."""

import asyncio
import logging
import threading
from concurrent.futures import Future
from importlib.util import find_spec
from socket import socket

from necfold.errors import NecfoldError, located
from necfold.page.snapshot import band_of, full_snapshot, starting_point
from necfold.study.file import StudyLike, as_study, lists_settings
from necfold.study.study import Study, path_of

LOOPBACK = "127.0.0.1"


class Page:
    """A live page that is being served, as `explore` returns it. A notebook shows it in a frame.

    Attributes
    ----------
    url : str
        Its address, on 127.0.0.1.
    study : Study
        The design last shown on it.
    """

    def __init__(self, study: Study, port: int) -> None:
        from tornado.netutil import bind_sockets

        with located(path_of(study)):
            self.study, self._note = starting_point(study)
            self._first = full_snapshot(self.study, band_of(self.study))
        try:
            sockets = bind_sockets(port, LOOPBACK)
        except (OSError, OverflowError) as error:
            raise NecfoldError(f"port: {port} cannot be used ({error}); choose another") from None
        self._port = sockets[0].getsockname()[1]
        self.url = f"http://{LOOPBACK}:{self._port}/"
        self._stop = asyncio.Event()
        started: Future[asyncio.AbstractEventLoop] = Future()

        def serve() -> None:
            try:
                asyncio.run(self._serve(sockets, started))
            except Exception as error:
                started.set_exception(error)

        self._thread = threading.Thread(target=serve, daemon=True)
        self._thread.start()
        self._loop = started.result()

    def close(self) -> None:
        """Stop serving, and free the port. Closing it again does nothing."""
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._stop.set)
            self._thread.join()

    async def _serve(
        self, sockets: list[socket], started: Future[asyncio.AbstractEventLoop]
    ) -> None:
        """Run Bokeh's server until `close`. Once it is up, `started` is given its event loop."""
        from bokeh.document import Document
        from bokeh.server.server import BaseServer
        from bokeh.server.tornado import BokehTornado
        from tornado.httpserver import HTTPServer
        from tornado.ioloop import IOLoop

        from necfold.page.session import Session

        def open_session(document: Document) -> None:
            Session(document, self._first, self._note, lambda study: setattr(self, "study", study))

        logging.getLogger("tornado.access").setLevel(logging.ERROR)
        # A page from any other site is refused, so none can read or change the design.
        origins = [f"{host}:{self._port}" for host in (LOOPBACK, "localhost")]
        application = BokehTornado({"/": open_session}, extra_websocket_origins=origins)
        http = HTTPServer(application)
        http.add_sockets(sockets)
        server = BaseServer(IOLoop.current(), application, http)
        server.start()
        started.set_result(asyncio.get_running_loop())
        await self._stop.wait()
        server.stop()

    def __repr__(self) -> str:
        return f"<necfold's live page at {self.url}>"

    def _repr_html_(self) -> str:
        style = "width:100%;height:860px;border:0"
        frame = f'<iframe src="{self.url}" title="necfold" style="{style}"></iframe>'
        return f'{frame}<a href="{self.url}" target="_blank">{self.url}</a>'


@lists_settings
def explore(source: StudyLike, *, port: int = 0, **settings: object) -> Page:
    """Serve a live page with a slider for each length and spacing.

    The page redraws the antenna, its patterns and its curves across the band as a size is moved.
    It is served to this computer alone, on 127.0.0.1, until it is closed or Python ends. It needs
    the ``explore`` extra.

    Parameters
    ----------
    source : Study, antenna or path
        A study, an antenna such as a `Yagi`, or the path of a study file. No file is changed.
    port : int, default 0
        The TCP port to listen on. With 0, any free port is taken.
    **settings
        Arguments of `Study`, which override the source's.

    Returns
    -------
    Page
        The running page, which a notebook shows in a frame. Its ``url`` is the address to open in
        a browser, its ``study`` is the design as you have left it, and ``close()`` stops it.

    Raises
    ------
    NecfoldError
        If Bokeh is not installed, the port cannot be used, or the antenna cannot be solved.
    """
    if not find_spec("bokeh"):
        raise NecfoldError(
            "the live page needs the explore extra; run pip install bokeh, or in necfold's folder"
            ' pip install ".[explore]"'
        )
    return Page(as_study(source, settings), port)
