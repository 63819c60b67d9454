"""Builds the book with Sphinx, from what is committed. Run it as `python -m tools.book`.

sources    lays the README, the manual and the notebooks out for Sphinx
listings   writes a page for each other file that those link to
gallery    writes the page of figures
captions   gives the paper's figures their captions, and their places in the search
search     names the search's hits for those figures, with search.js
reference  writes the pages that draw on the docstrings
notices    writes the page of third-party notices, from licences/
playground writes the page on which the reader can pack frames
conf       Sphinx's settings
links      checks the finished pages
"""
