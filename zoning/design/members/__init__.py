"""Models of a standard roof member: data files, and `files`, which reads them and a user's own."""
