"""Words and mathematics for a reader.

`names` reads typed names and suggests corrections, and `letters` shows them in Greek letters. `lines` builds lines of
evidence and prints them as plain text, and `phrases` are plain text that keeps its line. `tex` and `markdown` typeset
for notebooks and the book.
"""
