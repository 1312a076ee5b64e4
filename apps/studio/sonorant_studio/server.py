"""Starting and stopping the recording page."""

import asyncio
import contextlib
import logging
import math
import warnings

from sonorant.api import Overrides, SonorantError, SonorantWarning, StrPath
from sonorant.configs import ConfigSource
from sonorant_pages import Connections, listen, missing_extra
from sonorant_studio.folder import Folder
from sonorant_studio.material import Material
from sonorant_studio.studio import Studio

log = logging.getLogger("sonorant")

_CONNECTIONS = 64


def record(
    corpus: StrPath,
    prompts: StrPath | None = None,
    *,
    language: str | None = None,
    encoding: str | None = None,
    config: ConfigSource = None,
    overrides: Overrides = (),
    minutes: float = 15.0,
    port: int = 8766,
) -> None:
    """Serve a page on this computer that records into the folder `corpus`, until interrupted.

    `prompts` is any text in the speaker's language. It and the language are remembered in the
    folder. `encoding` is that text's, if it is not UTF-8 and has no byte-order mark. `minutes` is
    the speech that the page counts towards. Port 0 takes a free one, and the `sonorant` logger
    says which.
    """
    try:
        from sonorant_pages.web import WebServer
        from sonorant_studio.routes import TIMEOUT, application
    except ImportError as error:
        raise missing_extra(error) from None
    if not 0 < minutes < math.inf:
        raise SonorantError(f"the goal must be a positive number of minutes, not {minutes:g}")
    folder = Folder(corpus)
    # These come first, so that a mistake leaves nothing on disk.
    folder.check_layout()
    material = Material.of(folder.note("prompts"), prompts, language, config, overrides, encoding)
    with folder.opened():
        studio = Studio(folder, material, folder.recordings(), minutes)
        with (
            listen("127.0.0.1", port, "http", TIMEOUT) as listener,
            warnings.catch_warnings(action="ignore", category=SonorantWarning),
        ):
            folder.write_note("prompts", material.note())
            log.info("open that address in a browser, and press Ctrl+C here when you are done")
            server = WebServer(application(studio), Connections(_CONNECTIONS, TIMEOUT))
            # An interrupt is how a sitting ends.
            with contextlib.suppress(KeyboardInterrupt):
                asyncio.run(server.serve([listener]))
            if takes := (progress := studio.progress())["takes"]:
                log.info("%d takes, with %.1f minutes of speech", takes, progress["seconds"] / 60)
                log.info("to train a voice: %s", studio.training_command())
