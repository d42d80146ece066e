"""The manual's reference, made from the source so that nothing is typed twice.

Each module has a function ``page`` that returns Markdown. The pages are committed, so that they
can be read in the repository.
"""
