# The manual as a site: ./dev docs. See docs/development.md.
site_name: Saltus
site_description: The manual of Saltus, a discrete-event simulator
site_dir: build/site
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  site/*
  !site/style.css
hooks: [docs/site/hooks.py]
extra_css: [site/style.css]
extra: {generator: false}

theme:
  name: material
  font: false  # The site fetches nothing from elsewhere.
  icon: {logo: material/stairs}
  features: [content.code.copy, navigation.footer, navigation.indexes, navigation.sections, navigation.tabs, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: custom
      accent: custom
      toggle: {icon: material/weather-night, name: Use dark colours}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: custom
      accent: custom
      toggle: {icon: material/weather-sunny, name: Use light colours}

plugins:
  - search:
      separator: '[\s\-,:!=\[\]()"`/{};?]+|\.(?!\d)'
      pipeline: [stopWordFilter]  # The theme does not stem queries; docs/site/search.js does.
  - offline

markdown_extensions:
  - attr_list
  - md_in_html
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # The anchors that GitHub makes.

nav:
  - Home: index.md
  - Tutorials:
      - Your first model: tutorials/first-model.md
      - tutorials/from-a-log.md
      - tutorials/from-an-event-log.md
      - tutorials/from-simpy.md
      - tutorials/from-ciw.md
      - The C++ library: tutorials/library.md
  - How-tos:
      - how-to/index.md
      - Answer a question:
          - how-to/staffing.md
          - how-to/erlang.md
          - how-to/scenarios.md
          - how-to/replications.md
          - how-to/warm-up.md
          - how-to/costs.md
          - how-to/share-results.md
      - Use your data:
          - how-to/spreadsheet.md
          - how-to/replay.md
      - Build a model:
          - how-to/arrivals.md
          - how-to/shifts.md
          - how-to/abandonment.md
          - how-to/priorities.md
          - how-to/routing.md
          - how-to/breakdowns.md
          - how-to/buffers.md
          - how-to/batching.md
          - how-to/inventory.md
          - how-to/interrupts.md
          - how-to/debug.md
      - Larger systems:
          - how-to/skills.md
          - how-to/beds.md
          - how-to/appointments.md
          - how-to/dispatch.md
          - how-to/job-shop.md
          - how-to/material-handling.md
      - Install and run:
          - how-to/install.md
          - how-to/long-runs.md
          - how-to/simpy.md
          - how-to/cluster.md
  - Gallery: gallery.md
  - Reference:
      - Flow models:
          - reference/models.md
          - reference/steps.md
          - reference/metrics.md
          - reference/expressions.md
          - reference/families.md
          - reference/flow-rules.md
      - Other kinds of model:
          - reference/epidemics.md
          - reference/traffic.md
          - reference/circuits.md
      - Data:
          - reference/tables.md
          - reference/fitting.md
          - reference/visit-logs.md
          - reference/event-logs.md
      - Experiments:
          - reference/command-line.md
          - reference/queue.md
          - reference/search.md
          - reference/sensitivity.md
          - reference/input-uncertainty.md
      - Output:
          - reference/results.md
          - reference/warnings.md
          - reference/result-files.md
          - reference/report.md
          - reference/animation.md
          - reference/live-page.md
          - reference/trace.md
      - Programming:
          - reference/python.md
          - reference/python-models.md
          - reference/library-reference.md
  - Background:
      - Methods:
          - background/statistics.md
          - background/theory.md
          - background/random.md
          - background/methods.md
          - performance.md
      - The project:
          - architecture.md
          - development.md
          - changelog.md
  - Glossary: glossary.md
