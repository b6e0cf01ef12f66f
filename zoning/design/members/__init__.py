"""Models of a standard roof member: the built-in data files, and `files`, which reads them and a user's own."""
