site_name: paramip
site_description: Parametric optimization of Pyomo models and others, with proven guarantees
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a folder, without a server

theme:
  name: material
  font: false  # or each page would fetch fonts from the network
  features: [navigation.sections, navigation.footer, content.code.copy]

# Each of these is a warning, on which `mkdocs build --strict` fails.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

extra_css: [site/site.css]
exclude_docs: "*.py\n__pycache__/"
hooks: [docs/site/site_hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            line_length: 100
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            filters: ["!^_"]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the anchors that GitHub makes

nav:
  - index.md
  - Tutorial: tutorial.md
  - Guides:
      - your-model.md
      - scripts.md
      - frameworks.md
      - prices.md
      - caps.md
      - any-number.md
      - alternatives.md
      - deciding.md
      - trade-offs.md
      - reports.md
      - long-runs.md
      - batch.md
      - troubleshooting.md
      - "Notebook: a gas price and a cap": notebooks/gas-price.ipynb
      - "Notebook: what to build": notebooks/what-to-build.ipynb
  - Reference:
      - commands.md
      - model-file.md
      - python.md
      - api.md
      - result-file.md
      - matrix-files.md
      - oracles.md
      - limits.md
      - upgrading.md
  - Method:
      - method.md
      - performance.md
      - other-tools.md
      - code.md
