"""The bundled voices."""
