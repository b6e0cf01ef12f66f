"""The project file. `project` reads it, and each other module holds the keys that one stage sees."""
