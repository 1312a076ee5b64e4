"""From a plan of systems to a table, plots, a page of samples and a listening test."""
