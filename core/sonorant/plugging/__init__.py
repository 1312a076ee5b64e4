"""From names in a config to components that are checked to work together."""
