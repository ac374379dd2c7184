site_name: dmod
site_description: Exact, checked computations with D-modules in Python
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

nav:
  - Overview: index.md
  - Basics:
      - Conventions: conventions.md
      - The command: command.md
      - Coming from other systems: migrating.md
      - Named examples: examples.md
  - Integrals:
      - Euler integrals: euler.md
      - Intersection matrices: intersection.md
      - Large problems: large.md
      - A-hypergeometric systems: gkz.md
      - Type (k+1, k+n+2): aomoto-gelfand.md
  - Feynman integrals:
      - Feynman graphs: feynman.md
      - Feynman families: families.md
      - Reduction tables and Kira's files: reduce.md
      - Values of Feynman integrals: evaluate.md
  - Systems:
      - Pfaffian systems: systems.md
      - Singular points and series: series.md
      - Epsilon forms: epsilon-forms.md
  - D-modules:
      - Operators and ideals: weyl-algebra.md
      - Gröbner bases: groebner-bases.md
      - b-functions: b-functions.md
      - The characteristic variety: characteristic-variety.md
      - Restriction and integration: restriction.md
      - Rational solutions: rational-solutions.md
  - Numbers and files:
      - Transport: transport.md
      - Periods: periods.md
      - Transition matrices and monodromy: monodromy.md
      - Generated code: codegen.md
      - Files and formats: formats.md
  - Statistics:
      - Two-way tables: tables.md
      - Tables from CSV files: table-files.md
      - The largest Wishart root: wishart.md
      - Muirhead's equations: muirhead.md
  - Reference:
      - dmod: reference/dmod.md
      - dmod.stats: reference/stats.md
      - dmod.examples: reference/examples.md
      - Limits: limits.md
      - Compiled kernels: kernels.md
      - Misprints: misprints.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            docstring_options: {warn_missing_types: false, warn_unknown_params: true, returns_named_value: false, returns_multiple_items: false}
            docstring_section_style: list
            extensions: [.ci/docstrings.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
