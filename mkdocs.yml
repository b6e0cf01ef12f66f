# The manual as a site: `make docs`. Paths in `nav` are relative to the repository; docs/site_files.py says why.
site_name: zoning
site_description: Snow and wind load zoning from weather-station records
site_dir: outputs/manual
use_directory_urls: false  # so that links work from disk
strict: true
hooks: [docs/site_files.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
  navigation_depth: 3
extra_css: [docs/site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The same anchors as in the repository's own view of the pages.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            filters: ["!^_"]
            heading_level: 2
            members_order: alphabetical
            separate_signature: true
            show_root_heading: true
            show_source: false
            show_symbol_type_heading: true

nav:
  - Overview: README.md
  - Contents and terms: docs/README.md
  - Start:
      - For a code committee: docs/for-committees.md
      - For a structural engineer: docs/for-engineers.md
      - For a researcher: docs/for-researchers.md
      - For a publisher: docs/for-publishers.md
      - Your own records: docs/guide.md
  - Input:
      - docs/project-file.md
      - docs/tables.md
      - docs/sources.md
      - docs/official.md
  - Methods:
      - docs/series.md
      - docs/exposure.md
      - docs/extremes.md
      - docs/fields.md
      - docs/zones.md
      - docs/climate.md
      - docs/reliability.md
  - Deciding:
      - docs/audit.md
      - docs/deciding.md
      - docs/compare.md
      - docs/annex.md
  - Results:
      - docs/atlas.md
      - docs/query.md
      - docs/design.md
      - docs/map.md
      - docs/exports.md
      - docs/service.md
      - docs/languages.md
  - Python:
      - docs/python.md
      - docs/api.md
      - notebooks/README.md
  - About:
      - CHANGELOG.md
      - docs/bibliography.md
      - docs/speed.md
      - data/README.md
      - docs/architecture.md
