"""The server: HTTP in OpenAI's shape, a web page, and Wyoming. It needs the extra `serve`."""

from sonorant.serving.server import serve

__all__ = ["serve"]
