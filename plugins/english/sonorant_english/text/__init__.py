"""Text normalisation.

`scanner.normalise` folds the characters, removes the markup and parts the text by its layout. It
then cuts each sentence into spans, and each span is said by one of the `kinds`.

What is said is written as a *reading*: words in lower case, the names of letters in upper case,
and the marks `, ; . ?`, all parted by spaces. The reading of `5 p.m.` is `five P M`.
"""
