"""Text normalisation.

The rules write what is said as a *reading*: words in lower case, the names of letters in upper
case, and the marks `, ; . ?`, all parted by spaces. The reading of `5 p.m.` is `five P M`.
"""
