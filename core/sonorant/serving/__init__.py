"""The servers: HTTP with a web page, Wyoming, and a module for Speech Dispatcher."""
