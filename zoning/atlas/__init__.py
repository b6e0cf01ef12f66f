"""The stored result. `reader` is its public face, and every kind of query goes through `lookup`.

`format` reads and writes its files, and `staging` swaps a new atlas in whole.
"""
