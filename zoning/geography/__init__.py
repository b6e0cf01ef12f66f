"""The area and its plane (`area`, `outline`), the grid of cells, and the built-in borders and towns."""
