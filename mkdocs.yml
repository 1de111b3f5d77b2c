site_name: overhaul
site_description: When to inspect, repair or replace equipment
site_dir: build/site
# Links end in .html, so the site can be read straight from the disk.
use_directory_urls: false
strict: true

exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The reader's own fonts, so that a page fetches nothing from the network.
  font: false
  icon:
    logo: material/wrench-clock
  palette:
    primary: blue grey
    accent: deep orange
  features:
    - navigation.sections
    - navigation.footer
    - search.highlight

extra_css:
  - style.css

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            # The sources are read and never imported, so the site needs no compiled core.
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/reference/signatures.py]
            filters: ["!^_", "^__call__$"]
            inherited_members: true
            line_length: 88
            members_order: [__all__, source]
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - From a file:
      - records.md
      - plan-from-a-log.md
      - plan-from-readings.md
      - work-list.md
      - studies.md
      - command-line.md
      - files.md
  - In Python:
      - optimizing.md
      - laws.md
      - fitting.md
      - repair-logs.md
      - wear-readings.md
      - units-in-service.md
      - plots.md
  - Models:
      - Lives:
          - models/age-replacement.md
          - models/block-replacement.md
          - models/hidden-failure.md
          - models/delay-time.md
          - models/minor-failure.md
          - models/standby-system.md
      - Repairs:
          - models/minimal-repair.md
          - models/partial-repair.md
          - models/periodic-overhaul.md
          - models/imperfect-repair.md
      - Wear:
          - models/measured-wear.md
          - models/shock-inspection.md
          - models/state-dependent-wear.md
  - How far to trust it:
      - cautions.md
      - accuracy.md
      - statistics.md
      - searches.md
  - In your own program:
      - embedding.md
      - compiled.md
      - numerics.md
  - Reference:
      - glossary.md
      - reference/data.md
      - reference/laws.md
      - reference/models.md
      - reference/results.md
      - reference/service.md
      - reference/plots.md
      - reference/numerics.md
  - Internals:
      - speed.md
      - profiling.md
      - building.md
      - architecture.md
