site_name: tripeel
site_description: Triangle counting and dense-subgraph peeling, on Dask or Spark
site_dir: build/site
strict: true
use_directory_urls: false  # So that the pages open from a folder, without a server.

theme:
  name: readthedocs
  highlightjs: false  # It would come from another host.
  navigation_depth: 3
extra_css: [site/style.css]
exclude_docs: |
  site/*.py
  __pycache__
  search.js
hooks: [docs/site/hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/examples.py, docs/site/parameters.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: false
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_attribute_values: false
            line_length: 90

nav:
  - Overview: index.md
  - Start:
      - tutorial.md
      - install.md
      - From other libraries: coming-from.md
  - Guides:
      - guides/rings.md
      - guides/feature-table.md
      - guides/weighted-network.md
  - Use:
      - commands.md
      - python.md
      - networkx.md
      - input.md
      - formats.md
      - output.md
      - saved.md
      - memory.md
      - stores.md
      - clusters.md
      - spark-connect.md
  - Jobs:
      - triangles.md
      - estimates.md
      - clustering.md
      - peeling.md
      - truss.md
      - groups.md
      - features.md
      - weights.md
      - cycles.md
      - relatives.md
      - followers.md
      - sketch.md
      - compare.md
      - course.md
  - Look up:
      - reference.md
      - glossary.md
      - algorithms.md
      - benchmarks.md
      - architecture.md
