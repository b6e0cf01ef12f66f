"""A MkDocs hook that lays the site out like the repository, so that one link works in both."""

from pathlib import Path

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
PUBLISHED = (
    "README.md",
    "CHANGELOG.md",
    "CITATION.cff",
    "data/README.md",
    "docs/**/*.md",
    "docs/images/*",
    "docs/site.css",
    "notebooks/README.md",
    "notebooks/*.ipynb",
)


def on_files(files, config):
    of_theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = [
        path.relative_to(ROOT).as_posix() for pattern in PUBLISHED for path in sorted(ROOT.glob(pattern))
    ]
    ours = [File(path, str(ROOT), config.site_dir, config.use_directory_urls) for path in paths]
    return Files([*of_theme, *ours])
