"""Text normalisation for any language: from what is written to the words that are said.

`layout` cuts a text into blocks, and `normaliser` rewrites each by a line of rules. Numbers' words
come from CLDR's rule-based formats. Its locales give the marks in numbers, the order of dates, and
the names of months, units and currencies. A file in `data` adds what CLDR does not hold for a
language, such as its abbreviations, and a language needs none.
"""
