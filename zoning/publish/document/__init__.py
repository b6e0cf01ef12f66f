"""What the pages share: their parts, templates, colours, figures and the table of towns."""
