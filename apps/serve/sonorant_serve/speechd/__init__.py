"""An output module for Speech Dispatcher 0.11 and later, which screen readers speak through."""
