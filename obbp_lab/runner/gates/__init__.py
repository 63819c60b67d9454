"""The `expect` list of a batch file: bounds that the rows of results.csv must keep.

reading    what a gate is, and how the file states one
foresight  refuses a table or a column that cannot be there, before anything runs
judging    the verdict on one gate, with the help of
  selecting  the rows that it judges
  gains      what a gain is taken over, and on which terms
  moves      how far each row is from that of an earlier batch
  additions  the rows that a file of version 1 does not judge
"""
